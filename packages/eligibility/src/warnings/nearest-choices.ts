import { nearest, Parameters, textMatchSql } from "@eligo/audience-compiler";
import type { Db } from "@eligo/database";
import { type Filter, gramsOf, measure, responseKey, type Scale } from "@eligo/schema";
import { CompiledQuery } from "kysely";
import { firstHeld, type SelectedValue } from "./holders.ts";

const mostOffered = 3;
const mostCandidates = 500;

/** A warning shows less of a response than this, so the rest is not read. */
const shownLength = 100;

/** A value that nobody holds. */
export interface Mistake {
  readonly filter: Filter;
  readonly scale?: Scale;
  readonly value: SelectedValue;
}

interface Candidate {
  readonly key: string;
  readonly text: string;
}

/** Among the declared choices, or else the responses, the most like a mistaken value that at least `fewestHolders` hold now. */
export async function nearestChoices(db: Db, mistake: Mistake, fewestHolders: number): Promise<string[]> {
  const { filterId, declared } = mistake.filter;
  const { scale } = mistake;
  const choices = declared.choices?.map((choice) => ({ key: responseKey(choice), text: String(choice) }));
  const candidates = choices ?? (await readCandidates(db, filterId, String(mistake.value)));
  const ranked = nearestFirst(mistake, candidates).slice(0, 2 * mostCandidates);
  const values = ranked.map(({ key, text }) => (scale ? (measure(text, scale) as number) : key));
  const held = await firstHeld(db, { filterId, scale, values }, fewestHolders, mostOffered);
  return held.map((index) => (ranked[index] as Candidate).text);
}

function nearestFirst({ scale, value }: Mistake, candidates: readonly Candidate[]): Candidate[] {
  if (scale) {
    return candidates
      .map((candidate) => ({
        candidate,
        distance: Math.abs((measure(candidate.text, scale) ?? Number.NaN) - Number(value)),
      }))
      .filter(({ distance }) => distance > 0)
      .sort((a, b) => a.distance - b.distance)
      .map(({ candidate }) => candidate);
  }
  const byText = new Map(candidates.filter(({ key }) => key !== value).map((one) => [one.text, one]));
  return nearest(String(value), byText.keys(), byText.size).map((text) => byText.get(text) as Candidate);
}

/** All the responses of a question that has few. Of one that has many, also those that are spelt like the mistake. */
async function readCandidates(db: Db, filterId: string, mistaken: string): Promise<Candidate[]> {
  const read = async (test: (parameters: Parameters) => string): Promise<Candidate[]> => {
    const parameters = new Parameters();
    const statement = `
      select key, left(text, ${shownLength}) as text from response_dictionary
      where filter_id = ${parameters.bind(filterId, "text")} and ${test(parameters)} limit ${mostCandidates}`;
    return (await db.executeQuery<Candidate>(CompiledQuery.raw(statement, parameters.values))).rows;
  };
  const first = await read(() => "true");
  const query = mistaken.slice(0, shownLength).toWellFormed();
  if (first.length < mostCandidates || gramsOf(query).length === 0) return first;
  const similar = await read((parameters) =>
    textMatchSql({ kind: "text", filterId, query, mode: "fuzzy" }, parameters),
  );
  return [...new Map([...similar, ...first].map((one) => [one.key, one])).values()];
}
