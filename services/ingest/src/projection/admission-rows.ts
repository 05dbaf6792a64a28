import { isDeepStrictEqual } from "node:util";
import { type Db, execute, type Numbers, plainArray, prepared, sameKey } from "@eligo/database";
import { admittedFlag, cellKeys, holdsPlace, isOnlyStarted } from "@eligo/schema";
import type { Move } from "./moves.ts";
import type { Places } from "./places.ts";

// The `admission` table has a row for each admission that took cells or has a time limit. A study's count for a cell
// is the number of its rows that hold a place in that cell, so every change of a row is also passed to `Places`.

interface Row {
  readonly study: number;
  readonly study_id: string;
  readonly participant: number;
  readonly expires_at: number | null;
  readonly holds_place: boolean;
  readonly may_time_out: boolean;
  readonly cells: readonly string[];
}

const columns = `study, (select id from study where number = admission.study) as study_id, participant,
  expires_at::float8, holds_place, may_time_out, cells`;

const statements = {
  some: prepared(
    "admissions by key",
    `
      select ${columns} from unnest($1::int4[], $2::int4[]) as wanted (participant_number, study_number)
      join admission on ${sameKey("participant", "participant_number")} and ${sameKey("study", "study_number")}`,
  ),
  all: { text: `select ${columns} from admission where participant = any($1::int4[])` },
  write: prepared(
    "write admissions",
    `
      insert into admission (study, participant, expires_at, holds_place, may_time_out, cells)
      select * from json_to_recordset($1)
        as given (study int4, participant int4, expires_at int8, holds_place boolean, may_time_out boolean, cells text[])
      on conflict (participant, study) do update set (expires_at, holds_place, may_time_out, cells) =
        (excluded.expires_at, excluded.holds_place, excluded.may_time_out, excluded.cells)`,
  ),
  remove: {
    text: "delete from admission where (participant, study) in (select * from unnest($1::int4[], $2::int4[]))",
  },
};

/** Makes the rows follow these moves. */
export async function updateAdmissionRows(
  tx: Db,
  moves: readonly Move[],
  numbers: Numbers,
  places: Places,
): Promise<void> {
  const stored = await rowsWithNewFlags(tx, moves, numbers);
  await writeRows(tx, moves, stored, [...stored, ...moves.flatMap((move) => newRows(move, numbers))], places);
}

/**
 * Each move has all of the participant's events, so any row that they do not give is removed. Returns the participants
 * whose rows changed.
 */
export async function replaceAdmissionRows(
  tx: Db,
  moves: readonly Move[],
  numbers: Numbers,
  places: Places,
): Promise<number[]> {
  const stored = await execute<Row>(tx, statements.all, [plainArray(moves.map(({ number }) => number))]);
  return writeRows(
    tx,
    moves,
    stored,
    moves.flatMap((move) => newRows(move, numbers)),
    places,
  );
}

type Admitted = Omit<Row, "holds_place" | "may_time_out">;

/** Turns the `stored` rows into those of the `admitted`, as these stand after the moves. */
async function writeRows(
  tx: Db,
  moves: readonly Move[],
  stored: readonly Row[],
  admitted: readonly Admitted[],
  places: Places,
): Promise<number[]> {
  const people = new Map(moves.map(({ number, after }) => [number, after]));
  const wanted = admitted.map((row): Row => {
    const flags = people.get(row.participant)?.studies.get(row.study_id)?.flags ?? 0;
    return { ...row, holds_place: holdsPlace(flags), may_time_out: row.expires_at !== null && isOnlyStarted(flags) };
  });

  const before = new Map(stored.map((row) => [keyOf(row), row]));
  const after = new Map(wanted.map((row) => [keyOf(row), row]));
  const written = [...after.values()].filter((row) => !isDeepStrictEqual(row, before.get(keyOf(row))));
  const removed = stored.filter((row) => !after.has(keyOf(row)));
  countCells(places, [...removed, ...written.flatMap((row) => before.get(keyOf(row)) ?? [])], -1);
  countCells(places, written, 1);
  if (written.length > 0) await execute(tx, statements.write, [JSON.stringify(written)]);
  if (removed.length > 0) await execute(tx, statements.remove, keyArrays(removed));
  return [...written, ...removed].map(({ participant }) => participant);
}

export async function removeAdmissionRows(tx: Db, participant: number, places: Places): Promise<void> {
  const text = `delete from admission where participant = $1 returning ${columns}`;
  countCells(places, await execute<Row>(tx, { text }, [participant]), -1);
}

type Key = Pick<Row, "participant" | "study">;

async function rowsWithNewFlags(tx: Db, moves: readonly Move[], numbers: Numbers): Promise<Row[]> {
  const keys: Key[] = [];
  for (const { number, before, after } of moves) {
    for (const [studyId, { flags }] of before?.studies ?? []) {
      if ((flags & admittedFlag) !== 0 && flags !== after.studies.get(studyId)?.flags)
        keys.push({ participant: number, study: numbers.study.get(studyId) as number });
    }
  }
  return keys.length === 0 ? [] : execute<Row>(tx, statements.some, keyArrays(keys));
}

function newRows({ number, events }: Move, numbers: Numbers): Admitted[] {
  return events.flatMap(({ body }) => {
    if (!("admission" in body && (body.admission?.cells || body.admission?.expiresAt))) return [];
    const { cells, expiresAt } = body.admission;
    return {
      study: numbers.study.get(body.studyId) as number,
      study_id: body.studyId,
      participant: number,
      expires_at: expiresAt ? Date.parse(expiresAt) : null,
      cells: cellKeys(cells),
    };
  });
}

function countCells(places: Places, rows: readonly Row[], by: number): void {
  for (const { study_id, holds_place, cells } of rows) if (holds_place) places.shiftCells(study_id, cells, by);
}

function keyOf({ participant, study }: Key): string {
  return `${participant} ${study}`;
}

function keyArrays(keys: readonly Key[]): string[] {
  return [plainArray(keys.map(({ participant }) => participant)), plainArray(keys.map(({ study }) => study))];
}
