import { type Db, execute, textArray } from "@eligo/database";
import { definitionPages, type EventStore, type ReadRequest, studyStream } from "@eligo/event-store";
import {
  distinct,
  eventsUpTo,
  everyField,
  type FieldEvent,
  foldStudy,
  groupBy,
  importedField,
  type Moment,
  type StoredEvent,
  type Study,
  type StudyEvent,
  withoutSuperseded,
} from "@eligo/schema";
import type { Stores } from "./stores.ts";

/** The last event by some moment that set one field of a stream. A stream with no such event has one row of nulls. */
interface Setter {
  readonly stream: string;
  readonly field: string | null;
  readonly occurred_at: number;
  readonly version: number;
  /** The highest version by that moment. */
  readonly newest: number | null;
  /** The highest version that the table covers. */
  readonly covered: number | null;
}

const byThen = "occurred_at <= $2 and recorded_at <= $3 and version <= $4::int8";

/** It steps from each of a stream's fields to the next, so it reads a few rows however many versions there are. */
const lastSetters = `
  with recursive named (stream, field) as (
    select name collate "C", '' collate "C" from unnest($1::text[]) as name
    union all
    select stream, (select min(field) from definition_field where stream = named.stream and field > named.field)
    from named where field is not null
  )
  select stream, setter.field, occurred_at::float8, version,
    (select max(version) from definition_field where stream = named.stream and ${byThen}) as newest,
    (select max(version) from definition_field where stream = named.stream) as covered
  from named left join lateral (
    select field, occurred_at, version from definition_field
    where stream = named.stream and field = named.field and ${byThen}
    order by occurred_at desc, version desc limit case when named.field <> '${importedField}' then 1 end
  ) as setter on true
  where named.field = '' or setter.field is not null`;

/**
 * For streams of studies, questions or the panel rule, the few events that give the same fold as all of their events by that moment.
 * The read model says which those are, as far as it has been projected, and the rest of each stream is read.
 */
export async function eventsInEffect<Body extends FieldEvent["body"]>(
  db: Db,
  store: EventStore,
  streams: readonly string[],
  moment: Moment = {},
): Promise<Map<string, StoredEvent<Body>[]>> {
  if (streams.length === 0) return new Map();
  const bounds = [moment.at, moment.knownAt, moment.version].map((bound) => bound ?? Number.MAX_SAFE_INTEGER);
  const found = await execute<Setter>(db, { text: lastSetters }, [textArray(streams), ...bounds.map(Math.floor)]);
  const requests = [...groupBy(found, ({ stream }) => stream)].flatMap(([stream, setters]) =>
    stretchesOf(stream, versionsInEffect(setters)),
  );
  const inEffect = (requests.length > 0 ? await store.read(requests) : new Map()) as Map<string, FieldEvent[]>;

  const covered = new Map(found.map(({ stream, covered }) => [stream, covered ?? 0]));
  for await (const page of definitionPages<Body>(store, covered, moment.version)) {
    for (const [stream, events] of page) {
      inEffect.set(stream, withoutSuperseded([...(inEffect.get(stream) ?? []), ...eventsUpTo(events, moment)]));
    }
  }
  return inEffect as Map<string, StoredEvent<Body>[]>;
}

/** The study as it stood. Missing if it was not published by then. */
export async function studyAt({ db, events }: Stores, studyId: string, moment: Moment): Promise<Study | undefined> {
  const stream = studyStream(studyId);
  return foldStudy((await eventsInEffect<StudyEvent>(db, events.store, [stream], moment)).get(stream) ?? []);
}

/** Ascending. Whatever was set before the last event that set every field is superseded, and need not be read. */
function versionsInEffect(setters: readonly Setter[]): number[] {
  const whole = setters.find(({ field }) => field === everyField);
  const isSuperseded = ({ field, occurred_at, version }: Setter): boolean =>
    whole !== undefined && field !== importedField && (occurred_at - whole.occurred_at || version - whole.version) < 0;
  const versions = setters.filter((one) => one.field !== null && !isSuperseded(one)).map(({ version }) => version);
  const newest = setters[0]?.newest;
  return distinct(newest ? [...versions, newest] : versions).sort((a, b) => a - b);
}

/** One request for each run of consecutive versions. */
function stretchesOf(stream: string, versions: readonly number[]): ReadRequest[] {
  const stretches: { stream: string; after: number; limit: number }[] = [];
  for (const version of versions) {
    const last = stretches.at(-1);
    if (last && last.after + last.limit + 1 === version) last.limit++;
    else stretches.push({ stream, after: version - 1, limit: 1 });
  }
  return stretches;
}
