import { type EventLog, type EventStore, questionStream } from "@eligo/event-store";
import { type Catalogue, importEventId } from "@eligo/schema";
import type { Survey } from "@eligo/survey-reader";
import { type Batch, listedBatches } from "./log.ts";
import { rowEventId } from "./row-events.ts";

// The first release kept no log of imports. What it imported is found by the ids of its events, which hold the file's
// fingerprint. That fingerprint is also such an import's id.

/** An import describes its filters before it stores any row, however it reads the file. */
export async function hasDescribedFilters(store: EventStore, catalogue: Catalogue, importId: string): Promise<boolean> {
  const described = [...catalogue.values()].filter(({ inferred }) => Object.keys(inferred).length > 0);
  const filterIds = described.map(({ filterId }) => filterId);
  return (await filtersDescribedBy(store, filterIds, importId)).length > 0;
}

/** Those of these filters that an import described, even if that has been undone. */
export async function filtersDescribedBy(
  store: EventStore,
  filterIds: readonly string[],
  importId: string,
): Promise<string[]> {
  if (filterIds.length === 0) return [];
  const ids = [importEventId(importId)];
  const found = await store.headsWithIds(new Map(filterIds.map((filterId) => [questionStream(filterId), ids])));
  return filterIds.filter((filterId) => found.get(questionStream(filterId))?.ids.size);
}

/** A file with nothing but ids or study lists describes no filter, so only its rows can show that it was imported. */
export async function hasStoredFirstRows(events: EventLog, survey: Survey, importId: string): Promise<boolean> {
  for await (const rows of survey.rows("comparing")) {
    if (rows.length === 0) continue;
    const ids = rows.map((row) => [events.participantStream(row.participantId), [rowEventId(importId, row)]] as const);
    return [...(await events.store.headsWithIds(new Map(ids))).values()].some((found) => found.ids.size > 0);
  }
  return false;
}

/**
 * Whether an import in the log gave this file's rows to other participants than today's reading does, as when it did not
 * know the id column. An event id is unique only within its participant, so those rows would be stored a second time.
 */
export async function gaveOtherIds(events: EventLog, survey: Survey, importId: string): Promise<boolean> {
  const first = await listedBatches(events.store, importId).next();
  if (first.done) return false;
  const listed = new Set(first.value.streams);
  for await (const rows of survey.rows("comparing")) {
    if (rows.some(({ participantId }) => listed.has(events.participantStream(participantId)))) return false;
  }
  return true;
}

/** Searches the whole store. How far it has come is not known. */
export async function* searchedBatches(store: EventStore, importId: string): AsyncGenerator<Batch> {
  let cursor: string | undefined;
  do {
    const { streams, next } = await store.streamsWithIdPrefix(`${importEventId(importId)}-`, cursor);
    yield { streams, share: next === undefined ? 1 : 0 };
    cursor = next;
  } while (cursor !== undefined);
}
