import { type Db, rows } from "@eligo/database";
import { addTo, type StoredEvent } from "@eligo/schema";
import { sql } from "kysely";
import { type Append, type EventStore, latestAfter, type ReadRequest, type StreamHead } from "../port.ts";

export function postgresEventStore(db: Db): EventStore {
  return {
    heads: (streams) => heads(db, streams),
    storedIds: (ids) => storedIds(db, ids),
    append: (appends) => append(db, appends),
    appendTogether: (appends) => appendTogether(db, appends),
    read: (requests) => read(db, requests),

    async streams(cursor, limit) {
      const page = await rows(
        db,
        sql<{ name: string }>`select name from event_stream where name > ${cursor ?? ""} order by name limit ${limit}`,
      );
      const streams = page.map(({ name }) => name);
      return { streams, next: streams.length === limit ? streams.at(-1) : undefined };
    },

    async seal(stream) {
      await sql`
        insert into event_stream (name, version, erased) values (${stream}, 0, true)
        on conflict (name) do update set erased = true`.execute(db);
    },

    async purge(stream) {
      await sql`
        with sealed as (update event_stream set version = 0, latest_at = null where name = ${stream} and erased returning name)
        delete from event where stream = (select name from sealed)`.execute(db);
    },

    async unseal(stream) {
      await sql`delete from event_stream where name = ${stream} and erased and version = 0`.execute(db);
    },
  };
}

async function heads(db: Db, streams: readonly string[]): Promise<Map<string, StreamHead>> {
  type Row = { name: string; version: number; erased: boolean; latest_at: string | null };
  const found = await rows(db, sql<Row>`select * from event_stream where name = any(${streams})`);
  return new Map(
    found.map(({ name, version, erased, latest_at }) => [
      name,
      { version, erased, latestAt: latest_at === null ? undefined : Number(latest_at) },
    ]),
  );
}

async function storedIds(db: Db, ids: ReadonlyMap<string, readonly string[]>): Promise<Map<string, Set<string>>> {
  const stored = new Map<string, Set<string>>();
  const streams = [...ids].flatMap(([stream, some]) => some.map(() => stream));
  if (streams.length === 0) return stored;
  const found = await rows(
    db,
    sql<{ stream: string; id: string }>`
      select event.* from unnest(${streams}::text[], ${[...ids.values()].flat()}::text[]) as wanted (stream, id),
      lateral (select stream, id from event where stream = wanted.stream and id = wanted.id limit 1) as event`,
  );
  for (const { stream, id } of found) stored.set(stream, (stored.get(stream) ?? new Set<string>()).add(id));
  return stored;
}

/** One statement: the heads that are still where the writer saw them move, and only their events go in. */
async function append(db: Db, appends: readonly Append[]): Promise<Map<string, number>> {
  const wanted = appends.map((one) => ({
    name: one.stream,
    version: one.head.version + one.events.length,
    latest_at: latestAfter(one),
    events: one.events.length,
  }));
  const events = appends.flatMap(({ stream, events }) =>
    events.map(({ version, id, occurredAt, recordedAt, body }) => ({
      stream,
      version,
      id,
      occurred_at: occurredAt,
      recorded_at: recordedAt,
      body,
    })),
  );
  // Heads are locked in order of name, so that two batches cannot deadlock.
  const moved = await rows(
    db,
    sql<{ name: string; events: number }>`
      with wanted as materialized (
        select * from json_to_recordset(${JSON.stringify(wanted)}) as wanted (name text, version int4, latest_at int8, events int4)
      ), expected as materialized (
        select jsonb_object_agg(name, version - events) as versions from wanted
      ), moved as (
        insert into event_stream as stream (name, version, latest_at)
        select name, version, latest_at from wanted
        where version = events or (select true from event_stream where name = wanted.name)
        order by name collate "C"
        on conflict (name) do update set version = excluded.version, latest_at = excluded.latest_at
        where not stream.erased and stream.version = ((select versions from expected) ->> stream.name)::int4
        returning name
      ), stored as (
        insert into event (stream, version, id, occurred_at, recorded_at, body)
        select stream, version, id, occurred_at, recorded_at, body::text
        from json_to_recordset(${JSON.stringify(events)})
          as event (stream text, version int4, id text, occurred_at int8, recorded_at int8, body json)
        where (stream in (select name from moved)) is true
      )
      insert into event_outbox (stream, version, events)
      select name, version, events from wanted where events > 0 and (name in (select name from moved)) is true
      returning stream as name, events`,
  );
  const stored = new Map(moved.map(({ name, events }) => [name, events]));
  return new Map(appends.map(({ stream }) => [stream, stored.get(stream) ?? 0]));
}

class LostRace extends Error {}

async function appendTogether(db: Db, appends: readonly Append[]): Promise<boolean> {
  try {
    await db.transaction().execute(async (tx) => {
      // Every head is locked by the append, in one order, so the checks after it hold until the commit.
      const stored = await append(tx, appends);
      const now = await heads(tx, [...stored.keys()]);
      const holds = ({ stream, head, events }: Append): boolean =>
        stored.get(stream) === events.length && now.get(stream)?.version === head.version + events.length;
      if (!appends.every(holds)) throw new LostRace();
    });
    return true;
  } catch (error) {
    if (error instanceof LostRace) return false;
    throw error;
  }
}

async function read(db: Db, requests: readonly ReadRequest[]): Promise<Map<string, StoredEvent[]>> {
  type Row = {
    stream: string;
    version: number;
    id: string | null;
    occurred_at: string;
    recorded_at: string;
    body: string;
  };
  const found = await rows(
    db,
    sql<Row>`
      select event.* from json_to_recordset(${JSON.stringify(requests)}) as wanted (stream text, after int4, "limit" int4),
      lateral (
        select * from event where stream = wanted.stream and version > coalesce(wanted.after, 0)
        order by version limit wanted."limit"
      ) as event`,
  );
  const events = new Map<string, StoredEvent[]>();
  for (const { stream, version, id, occurred_at, recorded_at, body } of found) {
    const [occurredAt, recordedAt] = [Number(occurred_at), Number(recorded_at)];
    addTo(events, stream, { version, ...(id !== null && { id }), occurredAt, recordedAt, body: JSON.parse(body) });
  }
  return events;
}
