import { type Db, rows } from "@eligo/database";
import {
  addTo,
  type Changes,
  distinct,
  holdsPlace,
  type Participant,
  type ParticipantEvent,
  type StoredEvent,
} from "@eligo/schema";
import { sql } from "kysely";

/** Keeps each study's count of held places, and which of its admissions that count includes. */
export class Places {
  private readonly deltas = new Map<string, number>();
  private readonly admissions = new Map<string, number[]>();

  add(
    before: Participant | undefined,
    after: Participant | undefined,
    events: readonly StoredEvent<ParticipantEvent>[] = [],
  ): void {
    for (const [person, sign] of [
      [before, -1],
      [after, 1],
    ] as const) {
      for (const [studyId, { flags }] of person?.studies ?? []) if (holdsPlace(flags)) this.shift(studyId, sign);
    }
    for (const { body } of events)
      if ("admission" in body && body.admission) addTo(this.admissions, body.studyId, body.admission.number);
  }

  shift(studyId: string, by: number): void {
    this.deltas.set(studyId, (this.deltas.get(studyId) ?? 0) + by);
  }

  /** `settledThrough` gives, for some studies, a number up to which every admission is known to be accounted for. */
  async write(tx: Db, settledThrough: ReadonlyMap<string, number> = new Map()): Promise<Changes["places"]> {
    const moved = [...this.deltas].filter(([, delta]) => delta !== 0).map(([studyId]) => studyId);
    const ids = distinct([...moved, ...this.admissions.keys(), ...settledThrough.keys()]);
    if (ids.length === 0) return [];
    const locked = await tx
      .selectFrom("study")
      .selectAll()
      .where(sql<boolean>`id = any(${ids})`)
      .orderBy("number")
      .forUpdate()
      .execute();
    const updated = locked.map(({ number, id, held, settled_through, settled_after }) => ({
      number,
      held: held + (this.deltas.get(id) ?? 0),
      ...settle(Math.max(settled_through, settledThrough.get(id) ?? 0), [
        ...settled_after,
        ...(this.admissions.get(id) ?? []),
      ]),
    }));
    await rows(
      tx,
      sql`
        update study set held = given.held, settled_through = given.through, settled_after = given.after
        from json_to_recordset(${JSON.stringify(updated)}) as given (number int4, held int4, through int4, after int4[])
        where study.number = any(${updated.map(({ number }) => number)}) and study.number = given.number`,
    );
    return updated.map(({ number, held }) => [number, held]);
  }
}

/** Admissions are projected in any order, and again by a rebuild, so they are kept as a set: a prefix and the rest. */
function settle(prefix: number, numbers: readonly number[]): { through: number; after: number[] } {
  const rest = new Set(numbers);
  let through = prefix;
  while (rest.has(through + 1)) through++;
  return { through, after: [...rest].filter((number) => number > through) };
}
