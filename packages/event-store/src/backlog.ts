import { type Db, rows } from "@eligo/database";
import { sql } from "kysely";
import type { Backlog } from "./port.ts";

/** Each row of these tables stands for some `events` that have waited to be projected since `written_at`. */
export async function backlogIn(db: Db, table: "event_outbox" | "backlog_sample"): Promise<Backlog> {
  const [backlog] = await rows(
    db,
    sql<Backlog>`
      select coalesce(sum(events), 0)::float8 as events,
        coalesce(extract(epoch from now() - min(written_at)), 0)::float8 as seconds
      from ${sql.table(table)}`,
  );
  return backlog as Backlog;
}
