import { type Db, execute, prepared, rows, textArray } from "@eligo/database";
import { addTo, type StoredEvent } from "@eligo/schema";
import { sql } from "kysely";
import type { EventStore, HeadWithIds, ReadRequest } from "../port.ts";
import { append, appendTogether } from "./append.ts";
import { deleteFromOutbox } from "./outbox.ts";
import { preparedIfSmall } from "./prepared.ts";
import { streamsWithIdPrefix } from "./search-ids.ts";

export function postgresEventStore(db: Db): EventStore {
  return {
    async heads(streams) {
      const found = await headsWithIds(db, new Map(streams.map((stream) => [stream, []])));
      return new Map([...found].map(([stream, { head }]) => [stream, head]));
    },

    headsWithIds: (ids) => headsWithIds(db, ids),
    append: (appends) => append(db, appends),
    appendTogether: (appends) => appendTogether(db, appends),
    mostTogether: 500,
    noteProjected: (receipts) => deleteFromOutbox(db, receipts),
    read: (requests) => read(db, requests),

    async streams(cursor, limit) {
      const page = await rows(
        db,
        sql<{ name: string }>`select name from event_stream where name > ${cursor ?? ""} order by name limit ${limit}`,
      );
      const streams = page.map(({ name }) => name);
      return { streams, next: streams.length === limit ? streams.at(-1) : undefined };
    },

    streamsWithIdPrefix: (prefix, cursor) => streamsWithIdPrefix(db, prefix, cursor),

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

/** A row is a stream's head, or else one of its ids. */
const headsAndIds = prepared(
  "heads and ids",
  `
    select name, version, erased, latest_at::float8, null as id from event_stream where name = any($1::text[])
    union all
    select wanted.stream, null, null, null, wanted.id from unnest($2::text[], $3::text[]) as wanted (stream, id),
      lateral (select from event where stream = wanted.stream and id = wanted.id limit 1) as stored`,
);

async function headsWithIds(db: Db, ids: ReadonlyMap<string, readonly string[]>): Promise<Map<string, HeadWithIds>> {
  type Row = { name: string; version: number; erased: boolean; latest_at: number | null; id: string | null };
  const streamOfEachId = [...ids].flatMap(([stream, some]) => some.map(() => stream));
  const found = await execute<Row>(db, preparedIfSmall(headsAndIds, ids.size + streamOfEachId.length), [
    textArray([...ids.keys()]),
    textArray(streamOfEachId),
    textArray([...ids.values()].flat()),
  ]);
  const heads = new Map<string, HeadWithIds>();
  for (const { name, version, erased, latest_at, id } of found) {
    if (id === null) heads.set(name, { head: { version, erased, latestAt: latest_at ?? undefined }, ids: new Set() });
  }
  for (const { name, id } of found) if (id !== null) heads.get(name)?.ids.add(id);
  return heads;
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
