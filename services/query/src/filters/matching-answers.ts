import { type Db, rows } from "@eligo/database";
import { firstHeld } from "@eligo/eligibility";
import { type Filter, gramsWithin, groupBy, type Response, responseHash, responseKey } from "@eligo/schema";
import { sql } from "kysely";
import { spelling } from "../audiences/choices.ts";

/** A longer response is somebody's own words, and no choice. */
const longestChoice = 100;
const mostCandidates = 1000;
const mostFilters = 20;
const mostOfOneFilter = 3;

interface Candidate {
  readonly filterId: string;
  readonly key: string;
  readonly text: string;
}

/**
 * For some of the filters, the shortest responses in which the query begins a word. Only those count that at least
 * `fewestHolders` hold now, so a search tells of no rare value.
 */
export async function matchingAnswers(
  db: Db,
  filters: readonly Filter[],
  query: string,
  fewestHolders: number,
): Promise<Map<string, Response[]>> {
  const found = new Map<string, Response[]>();
  const wanted = responseKey(query.toWellFormed());
  // A number, or one or two Latin letters, would be found in nearly every question.
  if (!/[a-z].*[a-z].*[a-z]|(?=\P{ASCII})\p{L}/u.test(wanted) || wanted.includes("\0")) return found;

  const byId = new Map(filters.map((filter) => [filter.filterId, filter]));
  const candidates = (await readCandidates(db, [...byId.keys()], wanted)).filter(({ filterId }) => byId.has(filterId));
  for (const [filterId, some] of [...groupBy(candidates, ({ filterId }) => filterId)].slice(0, mostFilters)) {
    const held = await firstHeld(db, { filterId, values: some.map(({ key }) => key) }, fewestHolders, mostOfOneFilter);
    const show = spelling(byId.get(filterId) as Filter);
    if (held.length > 0)
      found.set(
        filterId,
        held.map((index) => show((some[index] as Candidate).text)),
      );
  }
  return found;
}

/** The shortest come first. Those that are the query itself are looked up apart, so free text cannot crowd them out. */
function readCandidates(db: Db, filterIds: readonly string[], wanted: string): Promise<Candidate[]> {
  const exact = filterIds.map((filterId) => responseHash(filterId, wanted));
  return rows(
    db,
    sql<Candidate>`
      select filter_id as "filterId", key, text from (
        select filter_id, key, text from response_dictionary where hash = any(${exact}::int8[])
        union (
          select filter_id, key, text from response_dictionary
          where grams @> ${gramsWithin(` ${wanted}`)}::int4[] and length(key) <= ${longestChoice} and strpos(key, ${wanted}) > 0
          limit ${mostCandidates}
        )
      ) as found
      order by length(key), filter_id, key`,
  );
}
