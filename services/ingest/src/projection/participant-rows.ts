import { type Db, type KeptRow, rows } from "@eligo/database";
import {
  encodeState,
  type PackedHistory,
  type Participant,
  type Promotions,
  participantColumns,
  participantRow,
} from "@eligo/schema";
import { sql } from "kysely";

/** A history of more bytes is read only when an event needs it. */
const shortHistory = 1000;

/** Locks participants' kept state until the transaction ends, in one order. Long histories are left out. */
export async function lockStates(tx: Db, streams: readonly string[]): Promise<Map<string, KeptRow>> {
  const ifShort = (column: string) =>
    sql.raw(`case when octet_length(history) <= ${shortHistory} then ${column} end as ${column}`);
  const found = await rows(
    tx,
    sql<KeptRow>`
      select number, version, facts, stream, state, ${ifShort("history")}, ${ifShort("verdicts")}
      from participant_state where stream = any(${streams}) order by number for update`,
  );
  return new Map(found.map((row) => [row.stream, row]));
}

/** Numbers for new participants. One whose row outlived their kept state gets its number back. */
export async function newNumbers(tx: Db, ids: readonly string[]): Promise<Map<string, number>> {
  if (ids.length === 0) return new Map();
  const found = await rows(
    tx,
    sql<{ id: string; number: number }>`
      select id, coalesce((select number from participant where id = given.id), nextval('participant_numbers'))::int4 as number
      from unnest(${ids}::text[]) as given (id)`,
  );
  return new Map(found.map(({ id, number }) => [id, number]));
}

export interface NumberedParticipant {
  readonly number: number;
  readonly person: Participant;
}

const names = ["id", ...participantColumns.map(([name]) => name)];
const definitions = sql.raw(["number int4", "id text", ...participantColumns.map((column) => column.join(" "))].join());
const columns = (prefix: string): string => names.map((name) => prefix + name).join();

/** Writes the rows of `participant`, and returns the numbers of those that were not already right. */
export async function writeParticipantRows(
  tx: Db,
  people: readonly NumberedParticipant[],
  promotions: Promotions,
): Promise<number[]> {
  if (people.length === 0) return [];
  const given = people.map(({ number, person }) => ({ number, id: person.id, ...participantRow(person, promotions) }));
  const written = await rows(
    tx,
    sql<{ number: number }>`
      insert into participant as old (number, ${sql.raw(columns(""))})
      select * from json_to_recordset(${JSON.stringify(given)}) as given (${definitions})
      on conflict (number) do update set (${sql.raw(columns(""))}) = (${sql.raw(columns("excluded."))})
      where (${sql.raw(columns("old."))}) is distinct from (${sql.raw(columns("excluded."))})
      returning number`,
  );
  return written.map(({ number }) => number);
}

export interface NewState extends NumberedParticipant {
  readonly stream: string;
  readonly facts: number;
  /** Left out if it has not changed, which spares rewriting a long history. */
  readonly history?: PackedHistory;
}

/** Inserts without a conflict clause, so that of two projectors creating one participant, one fails and retries. */
export async function writeStates(tx: Db, states: readonly NewState[], as: "new" | "changed"): Promise<void> {
  if (states.length === 0) return;
  const parts: Buffer[] = [];
  let size = 0;
  // States and histories travel in one binary parameter: inside JSON they would be escaped and parsed again.
  const place = (bytes: Buffer): [start: number, length: number] => {
    parts.push(bytes);
    size += bytes.length;
    return [size - bytes.length + 1, bytes.length];
  };
  const described = states.map(({ number, stream, facts, person, history }) => {
    const bytes = [Buffer.from(encodeState(person)), ...(history ? [history.entries, history.verdicts] : [])];
    return { number, stream, facts, version: person.version, spans: bytes.flatMap(place) };
  });
  const given = sql`(
    select given.*, convert_from(substring(packed from spans[1] for spans[2]), 'UTF8') as state,
      substring(packed from spans[3] for spans[4]) as history, substring(packed from spans[5] for spans[6]) as verdicts
    from json_to_recordset(${JSON.stringify(described)}) as given (number int4, stream text, facts int4, version int4, spans int4[]),
      (select ${Buffer.concat(parts)}::bytea as packed) as bytes
  ) as given`;
  const statement =
    as === "new"
      ? sql`
        insert into participant_state (number, version, facts, stream, state, history, verdicts)
        select number, version, facts, stream, state, coalesce(history, ''), coalesce(verdicts, '') from ${given}`
      : sql`
        update participant_state as old set version = given.version, facts = given.facts, state = given.state,
          history = coalesce(given.history, old.history), verdicts = coalesce(given.verdicts, old.verdicts)
        from ${given} where old.stream = any(${states.map(({ stream }) => stream)}) and old.stream = given.stream`;
  await statement.execute(tx);
}
