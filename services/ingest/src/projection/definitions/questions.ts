import { type Db, rows } from "@eligo/database";
import { eventsInEffect } from "@eligo/eligibility";
import { type EventStore, streamSubject } from "@eligo/event-store";
import { eventsInForce, foldQuestion, type QuestionEvent, type StoredEvent } from "@eligo/schema";
import { sql } from "kysely";
import { noteFields, type Start } from "./fields.ts";

/** Returns the streams whose rows changed. */
export async function projectQuestions(
  tx: Db,
  store: EventStore,
  streams: readonly string[],
  start: Start,
): Promise<string[]> {
  if (streams.length === 0) return [];
  const moved = new Set<string>();
  for await (const page of noteFields(tx, store, streams, start)) for (const stream of page.keys()) moved.add(stream);
  const inEffect = await eventsInEffect<QuestionEvent>(tx, store, [...moved]);
  const changed: string[] = [];
  for (const stream of streams) {
    const events = inEffect.get(stream);
    if (events && (await writeFilter(tx, streamSubject(stream), events))) changed.push(stream);
  }
  return changed;
}

async function writeFilter(tx: Db, filterId: string, events: readonly StoredEvent<QuestionEvent>[]): Promise<boolean> {
  const version = events.at(-1)?.version as number;
  if (eventsInForce(events).length === 0) return clearFilter(tx, filterId, version);
  const written = await rows(
    tx,
    sql`
      insert into filter as old (id, version, definition)
      values (${filterId}, ${version}, ${JSON.stringify(foldQuestion(filterId, events))})
      on conflict (id) do update set version = excluded.version, definition = excluded.definition
      where old.version <= excluded.version and (old.version, old.definition) is distinct from (excluded.version, excluded.definition)
      returning id`,
  );
  return written.length > 0;
}

/** Only undone imports described it. If it still has a row, it is like a filter that was only ever answered. */
async function clearFilter(tx: Db, filterId: string, version: number): Promise<boolean> {
  const written = await rows(
    tx,
    sql`
      update filter set version = ${version}, definition = null
      where id = ${filterId} and version <= ${version} and definition is not null returning id`,
  );
  return written.length > 0;
}
