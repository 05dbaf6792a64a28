import type { Database } from "@eligo/database";
import { scaleTables } from "@eligo/schema";
import type { Results } from "../report/results.ts";

/** The read model is every table but the event store's, with its indexes and TOAST. */
export async function measureSize({ pool }: Database): Promise<Results["size"]> {
  const { rows } = await pool.query<Results["size"]>(`
    select (
        (select sum(facts) from participant_state)
        - (select count(*) from ${scaleTables.number}) - (select count(*) from ${scaleTables.date})
      )::float8 as facts,
      sum(pg_total_relation_size(relid)) filter (where relname not like 'event%')::float8 as "readModelBytes",
      sum(pg_total_relation_size(relid)) filter (where relname like 'event%')::float8 as "eventBytes"
    from pg_stat_user_tables where schemaname = current_schema()`);
  return rows[0] as Results["size"];
}
