import { isDeepStrictEqual } from "node:util";
import {
  type Criterion,
  checkAudience,
  countSql,
  normalise,
  storedForm,
  type WrittenAudience,
} from "@eligo/audience-compiler";
import { readFilters } from "@eligo/database";
import { parseWithSaved, warningsAbout } from "@eligo/eligibility";
import { type Caller, fewestShownTo } from "@eligo/http";
import { dayOf, distinct } from "@eligo/schema";
import type { IngestContext } from "../context.ts";

// What the criteria of studies, cells and saved audiences go through when they are written.

/**
 * Checks criteria that share the limits, and fills in the versions of the saved audiences that they name. `replaced` is
 * what the write replaces. Whatever is among those is not checked again, so it outlives a change to the catalogue.
 */
export async function acceptCriteria(
  { db, limits, clock }: IngestContext,
  written: readonly WrittenAudience[],
  replaced: readonly Criterion[],
  { workspace }: Caller,
): Promise<Criterion[]> {
  const shown = replaced.map((criterion) => storedForm(criterion));
  const unchanged = written.map(({ json }) => replaced[shown.findIndex((form) => isDeepStrictEqual(form, json))]);
  const isSameList = written.length <= replaced.length && distinct(unchanged).length === written.length;
  if (isSameList && unchanged.every((criterion) => criterion !== undefined)) return unchanged;

  const criteria = await parseWithSaved(written, { limits, workspace, replaced, read: (read) => read(db) });
  const context = { catalogue: await readFilters(db), today: dayOf(clock()) };
  for (const [index, criterion] of criteria.entries()) if (!unchanged[index]) checkAudience(criterion, context);
  // Throws if they are too large to be counted.
  countSql(normalise({ kind: "or", children: criteria }, context), new Map());
  return criteria;
}

/** The warnings that counts of these criteria would give this caller. */
export function warningsFor(
  { db, clock, minCount }: IngestContext,
  criteria: readonly Criterion[],
  caller: Caller,
): Promise<string[]> {
  return warningsAbout(db, criteria, dayOf(clock()), fewestShownTo(caller, minCount));
}
