import type { StudyProgress } from "@eligo/api";
import { type Db, rows } from "@eligo/database";
import { listLayouts, type StudyList } from "@eligo/schema";
import { sql } from "kysely";

type Progress = Record<Exclude<keyof StudyProgress, "suppressed">, number>;

const lists: Readonly<Record<keyof Progress, StudyList>> = {
  started: "studies-started",
  completed: "studies-completed",
  approved: "studies-approved",
  rejected: "studies-rejected",
  returned: "studies-returned",
  timedOut: "studies-timed-out",
};

/** The banned and the deleted count too, as they do for places. */
export async function readProgress(db: Db, study: number): Promise<Progress> {
  const counts = Object.entries(lists).map(
    ([name, list]) =>
      sql`(select count(*)::int from ${sql.table(listLayouts[list].table)} where study = ${study}) as ${sql.id(name)}`,
  );
  const [progress] = await rows(db, sql<Progress>`select ${sql.join(counts)}`);
  return progress as Progress;
}
