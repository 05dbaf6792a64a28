import { createHash } from "node:crypto";
import { Parameters, type TextLeaf, type TextMatcher, textMatchSql } from "@eligo/audience-compiler";
import type { Db } from "@eligo/database";
import { chunks, type Participant, responseKey, responsesTo } from "@eligo/schema";
import { CompiledQuery } from "kysely";
import { LRUCache } from "lru-cache";

/** Whether a text matches a query never changes. Entries are keyed by digest, so no answer lingers here. */
const verdicts = new LRUCache<string, boolean>({ max: 200_000 });

interface Question {
  readonly leaf: TextLeaf;
  readonly key: string;
  readonly digest: string;
}

/** Asks Postgres about a participant's own answers, which need not be in the dictionary yet, or any more. */
export async function textMatcherFor(db: Db, leaves: readonly TextLeaf[], person: Participant): Promise<TextMatcher> {
  const questions = leaves.flatMap((leaf) =>
    responsesTo(person, leaf.filterId)
      .map(responseKey)
      .map((key) => ({ leaf, key, digest: digestOf(leaf, key) })),
  );
  const known = new Map(questions.map(({ digest }) => [digest, verdicts.get(digest)]));
  for (const some of chunks(
    questions.filter(({ digest }) => known.get(digest) === undefined),
    200,
  )) {
    const answers = await ask(db, some);
    for (const [place, { digest }] of some.entries()) {
      known.set(digest, answers[place]);
      verdicts.set(digest, answers[place]);
    }
  }
  return (leaf, key) => known.get(digestOf(leaf, key)) === true;
}

async function ask(db: Db, questions: readonly Question[]): Promise<boolean[]> {
  const parameters = new Parameters();
  const tests = questions.map(
    ({ leaf, key }) =>
      `(select ${textMatchSql(leaf, parameters)} from (select ${parameters.bind(key, "text")} as key) as answer)`,
  );
  const statement = CompiledQuery.raw(`select array[${tests.join()}] as answers`, parameters.values);
  return (await db.executeQuery<{ answers: boolean[] }>(statement)).rows[0]?.answers ?? [];
}

function digestOf({ mode, query }: TextLeaf, key: string): string {
  return createHash("sha256").update(`${mode}\0${query}\0${key}`).digest("base64");
}
