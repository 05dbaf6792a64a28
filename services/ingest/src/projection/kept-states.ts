import { byteaArray, type Db, execute, type KeptRow, plainArray, prepared, sameKey, textArray } from "@eligo/database";
import {
  filtersNamed,
  isUndo,
  type ParticipantEvent,
  replacesAnswers,
  type StoredEvent,
  studiesNamed,
} from "@eligo/schema";

type Events = readonly StoredEvent<ParticipantEvent>[];

/**
 * Events in hand that do not follow on from the state will be read with earlier ones, which may need anything. Each row
 * is looked up on its own: a join that was planned while the table was empty would read the whole table for each batch.
 */
const locking = prepared(
  "lock states",
  `
    select number, version, facts, stream, summary,
      case when needs_answers or version < follows then answers end as answers,
      case when needs_history or version < follows then history end as history,
      case when needs_history or version < follows then verdicts end as verdicts
    from (
      select (select number from participant_state where stream = name) as known, follows, needs_answers, needs_history
      from unnest($1::text[], $2::int4[], $3::boolean[], $4::boolean[]) as given (name, follows, needs_answers, needs_history)
      order by known offset 0
    ) as wanted, lateral (select * from participant_state where number = known for no key update) as state`,
);

/** Locks participants' kept state until the transaction ends, in one order. What their events leave alone is not read. */
export async function lockStates(
  tx: Db,
  streams: readonly string[],
  inHand: ReadonlyMap<string, Events>,
): Promise<Map<string, KeptRow>> {
  const known = streams.map((stream) => inHand.get(stream));
  const found = await execute<KeptRow>(tx, locking, [
    textArray(streams),
    plainArray(known.map((events) => (events?.[0]?.version ?? 1) - 1)),
    plainArray(
      known.map(
        (events) => !events || events.some(isUndo) || filtersNamed(events).length > 0 || replacesAnswers(events),
      ),
    ),
    plainArray(known.map((events) => !events || events.some(isUndo) || studiesNamed(events).length > 0)),
  ]);
  return new Map(found.map((row) => [row.stream, row]));
}

const columns = "number, stream, version, facts, summary, answers, history, verdicts";
const given = `unnest($1::int4[], $2::text[], $3::int4[], $4::int4[], $5::bytea[], $6::bytea[], $7::bytea[], $8::bytea[]) as given (${columns})`;

export const stateStatements = {
  /** Without a conflict clause, so that of two projectors creating one participant, one fails and retries. */
  new: prepared("insert states", `insert into participant_state (${columns}) select * from ${given}`),
  changed: prepared(
    "update states",
    `
      update participant_state as old set version = given.version, facts = given.facts, summary = given.summary,
        answers = coalesce(given.answers, old.answers),
        history = coalesce(given.history, old.history), verdicts = coalesce(given.verdicts, old.verdicts)
      from ${given} where ${sameKey("old.number", "given.number")}`,
  ),
};

/** Writes each `state` over the row that was `kept`, or as a new one. */
export async function writeKept(tx: Db, moves: readonly { kept?: KeptRow; state: KeptRow }[]): Promise<void> {
  const statesOf = (isNew: boolean): KeptRow[] => moves.filter(({ kept }) => !kept === isNew).map(({ state }) => state);
  await writeStates(tx, statesOf(true), "new");
  await writeStates(tx, statesOf(false), "changed");
}

/** A changed row leaves out the parts that stay as they are, which spares rewriting a long history. */
export async function writeStates(tx: Db, states: readonly KeptRow[], as: "new" | "changed"): Promise<void> {
  if (states.length === 0) return;
  await execute(tx, stateStatements[as], [
    plainArray(states.map(({ number }) => number)),
    textArray(as === "new" ? states.map(({ stream }) => stream) : []),
    plainArray(states.map(({ version }) => version)),
    plainArray(states.map(({ facts }) => facts)),
    ...(["summary", "answers", "history", "verdicts"] as const).map((part) =>
      byteaArray(states.map((row) => row[part])),
    ),
  ]);
}
