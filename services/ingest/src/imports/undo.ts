import type { Undo } from "@eligo/api";
import { readFilters, waitForReaders } from "@eligo/database";
import type { EventStore } from "@eligo/event-store";
import { chunks, importOf, notFound } from "@eligo/schema";
import type { IngestContext } from "../context.ts";
import { hasDescribedFilters, searchedBatches } from "./earlier-releases.ts";
import { isTakenBack, listedBatches, readLog, recordStep } from "./log.ts";
import { undoQuestions } from "./undo-questions.ts";
import { RowUndo } from "./undo-rows.ts";

/** Each one's whole history is read at once. */
const participantsAtOnce = 250;

/**
 * Takes an import back, and resolves once that is live. Every step looks at what is stored before it acts, so calling
 * this again finishes an undo that was interrupted. Throwing from `onProgress` stops it.
 */
export async function undoImport(
  context: IngestContext,
  importId: string,
  onProgress?: (share: number) => void,
): Promise<Undo> {
  const { db, events } = context;
  const { store } = events;
  const known = (await readLog(store)).imports.has(importId);
  if (!known && !(await isUnrecordedImport(context, importId))) {
    throw notFound("import", importId, '"eligo imports list" and GET /v1/imports show the ids.');
  }
  const log = await recordStep(context, { type: "ImportUndoStarted", importId }, (one) => !one || !isTakenBack(one));

  const rows = new RowUndo(context, importId);
  const batches = log.imports.get(importId)?.started ? listedBatches : searchedBatches;
  onProgress?.(0);
  for await (const { streams, share } of batches(store, importId)) {
    for (const some of chunks(streams, participantsAtOnce)) {
      await rows.takeBack(some);
      onProgress?.(share);
    }
    onProgress?.(share);
  }
  const filters = await undoQuestions(context, importId, rows);
  await waitForReaders(db);

  await recordStep(context, { type: "ImportUndone", importId }, (present) => present?.status === "undoing");
  const { participants, removedParticipants } = rows;
  return { id: importId, status: "undone", participants, removedParticipants, ...filters };
}

async function isUnrecordedImport({ db, events: { store } }: IngestContext, importId: string): Promise<boolean> {
  if (!/^[\da-f]{16}$/.test(importId)) return false;
  return (await hasDescribedFilters(store, await readFilters(db), importId)) || hasRows(store, importId);
}

async function hasRows(store: EventStore, importId: string): Promise<boolean> {
  for await (const { streams } of searchedBatches(store, importId)) {
    for (const some of chunks(streams, participantsAtOnce)) {
      const histories = await store.read(some.map((stream) => ({ stream })));
      if ([...histories.values()].flat().some((event) => importOf(event) === importId)) return true;
    }
  }
  return false;
}
