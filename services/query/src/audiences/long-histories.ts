import { rows } from "@eligo/database";
import { EligoError, quote, type StudyList, studyColumns } from "@eligo/schema";
import { sql } from "kysely";
import type { Reads } from "../postgres/reads.ts";

/** Postgres groups this many in a few seconds. */
const mostEntries = 5_000_000;

/**
 * Whether the filter is a list of studies with too many entries to read them all. Each study's members are stored as
 * an uncompressed array of four bytes each, whose size is known without reading it.
 */
export async function isLongHistory(reads: Reads, filterId: string): Promise<boolean> {
  if (!Object.hasOwn(studyColumns, filterId)) return false;
  const members = sql.ref(studyColumns[filterId as StudyList]);
  const [found] = await reads.quick((db) =>
    rows(db, sql<{ bytes: string | null }>`select sum(pg_column_size(${members}) - 20) as bytes from packed_study`),
  );
  return Number(found?.bytes) / 4 > mostEntries;
}

/** For a request that would read every entry of the filter. */
export async function refuseLongHistory(reads: Reads, filterId: string, path: string): Promise<void> {
  if (!(await isLongHistory(reads, filterId))) return;
  const message = `${quote(filterId)} has over ${mostEntries} entries, which is too many to group or sort by.`;
  const hint = "Count each study of interest with a SELECT in the audience, or export the audience with this field.";
  throw new EligoError("limit_exceeded", message, { path, hint });
}
