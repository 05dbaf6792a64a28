import { type Db, execute, plainArray, textArray } from "@eligo/database";
import { definitionPages, type EventStore } from "@eligo/event-store";
import { type FieldEvent, fieldsSetBy, type StoredEvent } from "@eligo/schema";

/** A projector goes on after the events that the read model has. A rebuild trusts none of it. */
export type Start = "next event" | "first event";

const coveredVersions = `
  select name, coalesce((select max(version) from definition_field where stream = name), 0) as version
  from unnest($1::text[]) as name`;

const insertion = `
  insert into definition_field (stream, field, version, occurred_at, recorded_at)
  select * from json_to_recordset($1) as given (stream text, field text, version int4, "occurredAt" int8, "recordedAt" int8)
  order by stream collate "C", version on conflict do nothing`;

/** Notes which fields the events of some definitions set, and passes those events on, a page at a time. */
export async function* noteFields<Body extends FieldEvent["body"]>(
  tx: Db,
  store: EventStore,
  streams: readonly string[],
  start: Start,
): AsyncGenerator<Map<string, StoredEvent<Body>[]>> {
  if (start === "first event") {
    await execute(tx, { text: "delete from definition_field where stream = any($1::text[])" }, [textArray(streams)]);
  }
  const covered = await execute<{ name: string; version: number }>(tx, { text: coveredVersions }, [textArray(streams)]);
  const after = new Map(covered.map(({ name, version }) => [name, start === "first event" ? 0 : version]));
  for await (const page of definitionPages<Body>(store, after)) {
    const rows = [...page].flatMap(([stream, events]) => events.flatMap((event) => rowsOf(stream, event)));
    await execute(tx, { text: insertion }, [JSON.stringify(rows)]);
    yield page;
  }
}

function rowsOf(stream: string, event: FieldEvent): object[] {
  const { version, occurredAt, recordedAt } = event;
  return fieldsSetBy(event).map((field) => ({ stream, field, version, occurredAt, recordedAt }));
}

const checksums = `
  select stream, max(version) as covered, sum(hashtextextended(noted::text, 0))::text as checksum
  from unnest($1::text[], $2::int4[]) as wanted (stream, through) join definition_field as noted using (stream)
  where through is null or version <= through group by stream`;

/**
 * Call this before a rebuild of some streams. The function that it returns then names those whose rows were wrong. Rows
 * that only ended early were not, since readers take the rest from the store.
 */
export async function watchFields(tx: Db, streams: readonly string[]): Promise<() => Promise<string[]>> {
  type Row = { stream: string; covered: number; checksum: string };
  const read = (some: readonly string[], through: readonly number[]): Promise<Row[]> =>
    execute<Row>(tx, { text: checksums }, [textArray(some), plainArray(through)]);
  const before = await read(streams, []);
  return async () => {
    const after = await read(
      before.map(({ stream }) => stream),
      before.map(({ covered }) => covered),
    );
    const isKept = (old: Row): boolean =>
      after.some((row) => row.stream === old.stream && row.checksum === old.checksum);
    return before.filter((old) => !isKept(old)).map(({ stream }) => stream);
  };
}
