import { decodeState, PackedHistory, type Participant } from "@eligo/schema";
import { sql } from "kysely";
import { type Db, rows } from "./connect.ts";

/** A participant as last projected. `person.studies` starts empty: `withStudies` unpacks the ones that matter. */
export interface KeptParticipant {
  readonly number: number;
  readonly stream: string;
  readonly facts: number;
  readonly person: Participant;
  readonly history: PackedHistory;
}

export interface KeptRow {
  number: number;
  version: number;
  facts: number;
  stream: string;
  state: string;
  history?: Buffer | null;
  verdicts?: Buffer | null;
}

export function keptFrom({ number, version, facts, stream, state, history, verdicts }: KeptRow): KeptParticipant {
  const packed = new PackedHistory(history ?? undefined, verdicts ?? undefined);
  return { number, stream, facts, person: decodeState(state, version), history: packed };
}

export async function readKept(db: Db, streams: readonly string[]): Promise<Map<string, KeptParticipant>> {
  const found = await rows(db, sql<KeptRow>`select * from participant_state where stream = any(${streams})`);
  return new Map(found.map((row) => [row.stream, keptFrom(row)]));
}

/** The participant with their part in the given studies (id to number), and in no other. */
export function withStudies(
  { person, history }: KeptParticipant,
  studies: Iterable<readonly [string, number]>,
): Participant {
  const result: Participant = { ...person, studies: new Map() };
  for (const [studyId, number] of studies) {
    const participation = history.get(number);
    if (participation) result.studies.set(studyId, participation);
  }
  return result;
}

export async function withAllStudies(db: Db, kept: readonly KeptParticipant[]): Promise<Participant[]> {
  const numbers = kept.map(({ history }) => history.studies());
  const wanted = [...new Set(numbers.flat())];
  const named =
    wanted.length === 0 ? [] : await rows(db, sql<Named>`select id, number from study where number = any(${wanted})`);
  const ids = new Map(named.map(({ id, number }) => [number, id]));
  return kept.map((one, place) =>
    withStudies(
      one,
      (numbers[place] ?? []).flatMap((number) =>
        ids.has(number) ? [[ids.get(number) as string, number] as const] : [],
      ),
    ),
  );
}

interface Named {
  id: string;
  number: number;
}

/** The numbers of those studies or groups that have one. */
export async function readNumbers(
  db: Db,
  table: "study" | "participant_group",
  ids: readonly string[],
): Promise<Map<string, number>> {
  if (ids.length === 0) return new Map();
  const named = await rows(db, sql<Named>`select id, number from ${sql.table(table)} where id = any(${ids})`);
  return new Map(named.map(({ id, number }) => [id, number]));
}
