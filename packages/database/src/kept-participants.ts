import { inverse, PackedAnswers, PackedHistory, type Participant, unpackSummary } from "@eligo/schema";
import { sql } from "kysely";
import { textArray } from "./array-parameters.ts";
import { type Db, execute } from "./driver.ts";
import { type Numbers, readNumbered } from "./numbers.ts";
import { prepared } from "./statements.ts";

/** A row of `participant_state`. A reader leaves out the parts that it does not need. */
export interface KeptRow {
  number: number;
  version: number;
  facts: number;
  stream: string;
  summary: Buffer;
  answers?: Buffer | null;
  history?: Buffer | null;
  verdicts?: Buffer | null;
}

/** A participant as last projected. `person` has no responses and no studies until some are unpacked. */
export interface KeptParticipant {
  readonly number: number;
  readonly stream: string;
  readonly person: Participant;
  readonly answers: PackedAnswers;
  readonly history: PackedHistory;
}

export function keptFrom({ number, version, stream, summary, answers, history, verdicts }: KeptRow): KeptParticipant {
  return {
    number,
    stream,
    person: unpackSummary(summary, version),
    answers: new PackedAnswers(answers ?? undefined),
    history: new PackedHistory(history ?? undefined, verdicts ?? undefined),
  };
}

/** The parts of a kept state that are large, and so are read only where they are needed. */
export type KeptPart = "answers" | "history" | "verdicts";

export const wholeState: readonly KeptPart[] = ["answers", "history", "verdicts"];

export type Whose =
  | { readonly by: "number" | "stream"; readonly keys: readonly (number | string)[] }
  | { readonly afterNumber: number; readonly limit: number };

/** Some participants' rows, in order of number. */
export function readKeptRows(db: Db, whose: Whose, parts: readonly KeptPart[]): Promise<KeptRow[]> {
  return selectKept(db, whose, parts).execute();
}

/** The same, and holds off their projection until the transaction ends. Everyone locks in this order. */
export function lockKeptRows(tx: Db, whose: Whose, parts: readonly KeptPart[]): Promise<KeptRow[]> {
  return selectKept(tx, whose, parts).forNoKeyUpdate().execute();
}

function selectKept(db: Db, whose: Whose, parts: readonly KeptPart[]) {
  const query = db
    .selectFrom("participant_state")
    .select(["number", "version", "facts", "stream", "summary", ...parts])
    .orderBy("number");
  return "by" in whose
    ? query.where(sql<boolean>`${sql.ref(whose.by)} = any(${whose.keys})`)
    : query.where("number", ">", whose.afterNumber).limit(whose.limit);
}

const byStream = prepared("kept states", "select * from participant_state where stream = any($1::text[])");

export async function readKept(db: Db, streams: readonly string[]): Promise<Map<string, KeptParticipant>> {
  const found = await execute<KeptRow>(db, byStream, [textArray(streams)]);
  return new Map(found.map((row) => [row.stream, keptFrom(row)]));
}

export interface Selection {
  readonly filterIds: Iterable<string>;
  readonly studyIds: Iterable<string>;
}

/** The participant with their answers to some filters and their part in some studies, and no others. */
export function unpackSome(kept: KeptParticipant, { filterIds, studyIds }: Selection, numbers: Numbers): Participant {
  const person: Participant = { ...kept.person, answers: new Map(kept.person.answers), studies: new Map() };
  for (const filterId of filterIds) {
    const answer = kept.answers.get(numbers.filter.get(filterId) ?? -1);
    if (answer) person.answers.set(filterId, answer);
  }
  for (const studyId of studyIds) {
    const participation = kept.history.get(numbers.study.get(studyId) ?? -1);
    if (participation) person.studies.set(studyId, participation);
  }
  return person;
}

/** The participants with all that was read of their answers and studies. Their numbers are added to `known`. */
export async function unpackAll(db: Db, kept: readonly KeptParticipant[], known?: Numbers): Promise<Participant[]> {
  if (kept.length === 0) return [];
  const numbers = await readNumbered(db, {
    filter: kept.flatMap(({ answers }) => answers.filters()),
    study: kept.flatMap(({ history }) => history.studies()),
  });
  for (const table of ["filter", "study"] as const) {
    for (const [id, number] of numbers[table]) known?.[table].set(id, number);
  }
  const filterIds = inverse(numbers.filter);
  const studyIds = inverse(numbers.study);
  return kept.map((one) => {
    const selection = { filterIds: [], studyIds: one.history.studies().flatMap((study) => studyIds.get(study) ?? []) };
    const person = unpackSome(one, selection, numbers);
    for (const [filter, answer] of one.answers.all()) {
      const filterId = filterIds.get(filter);
      if (filterId !== undefined) person.answers.set(filterId, answer);
    }
    return person;
  });
}
