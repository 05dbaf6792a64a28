import { type Db, execute, inTransaction, plainArray, prepared, textArray } from "@eligo/database";
import { type Append, type Appended, latestAfter } from "../port.ts";
import { preparedIfSmall } from "./prepared.ts";

/**
 * Heads are locked in order of name, so that two batches cannot deadlock. A stream that was erased and forgotten has no
 * head to conflict with, so one that should exist is looked for first.
 */
const conditionalAppend = prepared(
  "append",
  `
    with wanted as materialized (
      select * from unnest($1::text[], $2::int4[], $3::int8[], $4::int4[]) as wanted (name, version, latest_at, events)
    ), expected as materialized (
      select jsonb_object_agg(name, version - events) as versions from wanted
    ), moved as (
      insert into event_stream as stream (name, version, latest_at)
      select name, version, latest_at from wanted
      where version = events or (select true from event_stream where name = wanted.name)
      order by name collate "C"
      on conflict (name) do update set version = excluded.version, latest_at = excluded.latest_at
      where not stream.erased and stream.version = ((select versions from expected) -> stream.name)::int4
      returning name
    ), stored as (
      insert into event (stream, version, id, occurred_at, recorded_at, body)
      select * from unnest($5::text[], $6::int4[], $7::text[], $8::int8[], $9::int8[], $10::text[]) as event (stream)
      where (stream in (select name from moved)) is true
    ), noted as (
      insert into event_outbox (streams, versions, events)
      select array_agg(name), array_agg(version), sum(events) from wanted
      where events > 0 and (name in (select name from moved)) is true having count(*) > 0
      returning position
    )
    select (select position from noted), array(select name from wanted where (name in (select name from moved)) is false) as lost`,
);

/** One statement: the heads that are still where the writer saw them move, and only their events go in. */
export async function append(
  db: Db,
  appends: readonly Append[],
): Promise<Appended & { readonly lost: ReadonlySet<string> }> {
  const events = appends.flatMap((one) => one.events);
  const [result] = await execute<{ position: string | null; lost: string[] }>(
    db,
    preparedIfSmall(conditionalAppend, events.length),
    [
      textArray(appends.map(({ stream }) => stream)),
      plainArray(appends.map((one) => one.head.version + one.events.length)),
      plainArray(appends.map(latestAfter)),
      plainArray(appends.map((one) => one.events.length)),
      textArray(appends.flatMap((one) => one.events.map(() => one.stream))),
      plainArray(events.map(({ version }) => version)),
      textArray(events.map(({ id }) => id)),
      plainArray(events.map(({ occurredAt }) => occurredAt)),
      plainArray(events.map(({ recordedAt }) => recordedAt)),
      textArray(events.map(({ body }) => JSON.stringify(body))),
    ],
  );
  const lost = new Set(result?.lost);
  const counts = new Map(appends.map(({ stream, events }) => [stream, lost.has(stream) ? 0 : events.length]));
  // The receipt is the position of the outbox's row.
  return { counts, receipt: result?.position ?? undefined, lost };
}

class LostRace extends Error {}

/** Missing if any stream had moved. An append without events locks its head too, so that holds until the commit. */
export async function appendTogether(db: Db, appends: readonly Append[]): Promise<Appended | undefined> {
  try {
    return await inTransaction(db, "", async (tx) => {
      const appended = await append(tx, appends);
      if (appended.lost.size > 0) throw new LostRace();
      return appended;
    });
  } catch (error) {
    if (error instanceof LostRace) return undefined;
    throw error;
  }
}
