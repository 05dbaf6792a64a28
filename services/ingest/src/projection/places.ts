import { type Db, execute, plainArray, prepared, sameKey, textArray } from "@eligo/database";
import {
  addTo,
  type CellCounts,
  type Changes,
  distinct,
  holdsPlace,
  type Participant,
  type ParticipantEvent,
  type StoredEvent,
} from "@eligo/schema";

/** Keeps each study's counts of held places and cells, and which of its admissions those counts include. */
export class Places {
  private readonly deltas = new Map<string, number>();
  private readonly cellDeltas = new Map<string, Map<string, number>>();
  private readonly admissions = new Map<string, number[]>();

  add(
    before: Participant | undefined,
    after: Participant | undefined,
    events: readonly StoredEvent<ParticipantEvent>[] = [],
  ): void {
    for (const [studyId, { flags }] of before?.studies ?? []) if (holdsPlace(flags)) this.shift(studyId, -1);
    for (const [studyId, { flags }] of after?.studies ?? []) if (holdsPlace(flags)) this.shift(studyId, 1);
    for (const { body } of events)
      if ("admission" in body && body.admission) addTo(this.admissions, body.studyId, body.admission.number);
  }

  shift(studyId: string, by: number): void {
    this.deltas.set(studyId, (this.deltas.get(studyId) ?? 0) + by);
  }

  shiftCells(studyId: string, keys: readonly string[], by: number): void {
    for (const key of keys) {
      const deltas = this.cellDeltas.get(studyId) ?? new Map<string, number>();
      this.cellDeltas.set(studyId, deltas.set(key, (deltas.get(key) ?? 0) + by));
    }
  }

  /** `settledThrough` gives, for some studies, a number up to which every admission is known to be accounted for. */
  async write(tx: Db, settledThrough: ReadonlyMap<string, number> = new Map()): Promise<Changes["places"]> {
    const moved = [...this.deltas].filter(([, delta]) => delta !== 0).map(([studyId]) => studyId);
    const ids = distinct([...moved, ...this.cellDeltas.keys(), ...this.admissions.keys(), ...settledThrough.keys()]);
    if (ids.length === 0) return [];
    const deltas = ids.map((id) => this.deltas.get(id) ?? 0);
    const shifted = await execute<Shifted>(tx, shifting, [textArray(ids), plainArray(deltas)]);
    const takenById = new Map<string, CellCounts>();
    for (const { id, taken } of shifted) {
      const cellDeltas = this.cellDeltas.get(id);
      if (cellDeltas) takenById.set(id, withDeltas(taken ?? {}, cellDeltas));
    }
    const settled = shifted
      .filter(({ id }) => this.admissions.has(id) || settledThrough.has(id) || takenById.has(id))
      .map(({ number, id, settled_through, settled_after }) => ({
        number,
        taken: takenById.get(id),
        ...settle(Math.max(settled_through, settledThrough.get(id) ?? 0), [
          ...settled_after,
          ...(this.admissions.get(id) ?? []),
        ]),
      }));
    if (settled.length > 0) await execute(tx, settling, [JSON.stringify(settled)]);
    return shifted.map(({ number, id, placesTaken }) =>
      takenById.has(id) ? [number, placesTaken, takenById.get(id)] : [number, placesTaken],
    );
  }
}

interface Shifted {
  readonly number: number;
  readonly id: string;
  readonly placesTaken: number;
  readonly taken: CellCounts | null;
  readonly settled_through: number;
  readonly settled_after: number[];
}

/** The rows are locked in one order, so that two projectors cannot deadlock. */
const shifting = prepared(
  "shift places",
  `
    with locked as materialized (
      select number, delta from (
        select (select number from study where id = given.id) as known, delta
        from unnest($1::text[], $2::int4[]) as given (id, delta) order by known offset 0
      ) as wanted, lateral (select number from study where number = known for no key update) as found
    )
    update study set held = held + delta from locked where ${sameKey("study.number", "locked.number")}
    returning study.number, id, held as "placesTaken", taken, settled_through, to_json(settled_after) as settled_after`,
);

const settling = prepared(
  "settle admissions",
  `
    update study set settled_through = given.through, settled_after = given.after, taken = coalesce(given.taken, study.taken)
    from json_to_recordset($1) as given (number int4, through int4, after int4[], taken jsonb)
    where ${sameKey("study.number", "given.number")}`,
);

function withDeltas(taken: CellCounts, deltas: ReadonlyMap<string, number>): CellCounts {
  const counts = new Map(Object.entries(taken));
  for (const [key, delta] of deltas) counts.set(key, (counts.get(key) ?? 0) + delta);
  return Object.fromEntries([...counts].filter(([, count]) => count !== 0));
}

/** Admissions are projected in any order, and again by a rebuild, so they are kept as a set: a prefix and the rest. */
function settle(prefix: number, numbers: readonly number[]): { through: number; after: number[] } {
  const rest = new Set(numbers);
  let through = prefix;
  while (rest.has(through + 1)) through++;
  return { through, after: [...rest].filter((number) => number > through) };
}
