import { type EventStore, emptyHead, importStream, importsStream, readStream } from "@eligo/event-store";
import { foldImports, type Import, type ImportBatchEvent, type ImportEvent } from "@eligo/schema";
import type { IngestContext } from "../context.ts";
import { retryOnConflict } from "../events/retry-on-conflict.ts";
import { stamp } from "../events/stamp.ts";

// What the event store knows about imports. It has no copy in the read model, so there is nothing to rebuild.

export interface ImportLog {
  readonly imports: ReadonlyMap<string, Import>;
  readonly version: number;
}

export async function readLog(store: EventStore): Promise<ImportLog> {
  const events = await readStream<ImportEvent>(store, importsStream);
  return { imports: foldImports(events), version: events.length };
}

/** Records a step of an import if it is still due, and gives the log as it was when that was decided. */
export function recordStep(
  { events: { store }, clock, appendTogether }: IngestContext,
  body: ImportEvent,
  isDue: (present: Import | undefined) => boolean,
): Promise<ImportLog> {
  return retryOnConflict(async () => {
    const log = await readLog(store);
    if (!isDue(log.imports.get(body.importId))) return log;
    const append = stamp(importsStream, { ...emptyHead, version: log.version }, [{ body }], clock());
    return (await appendTogether([append])) ? log : undefined;
  });
}

export function isTakenBack({ status }: Import): boolean {
  return status === "undoing" || status === "undone";
}

/** Whether the undo of an import has begun, in `log` or since. */
export async function hasUndoBegun(store: EventStore, importId: string, log: ImportLog): Promise<boolean> {
  const known = log.imports.get(importId);
  if (known && isTakenBack(known)) return true;
  const later = await readStream<ImportEvent>(store, importsStream, log.version);
  return later.some(({ body }) => body.importId === importId && body.type === "ImportUndoStarted");
}

export async function countBatches(store: EventStore, importId: string): Promise<number> {
  const stream = importStream(importId);
  return (await store.heads([stream])).get(stream)?.version ?? 0;
}

export async function listBatch(context: IngestContext, importId: string, streams: readonly string[]): Promise<void> {
  const { store } = context.events;
  const body: ImportBatchEvent = { type: "ImportBatchListed", streams };
  await retryOnConflict(async () => {
    const head = { ...emptyHead, version: await countBatches(store, importId) };
    const stored = await context.append([stamp(importStream(importId), head, [{ body }], context.clock())]);
    return stored.get(importStream(importId)) === 1 ? true : undefined;
  });
}

export interface Batch {
  /** Participants who may have rows of the import. */
  readonly streams: readonly string[];
  /** How far through the import this batch is, from 0 to 1. */
  readonly share: number;
}

export async function* listedBatches(store: EventStore, importId: string): AsyncGenerator<Batch> {
  const count = await countBatches(store, importId);
  for (let done = 0; done < count; done++) {
    const [event] = await readStream<ImportBatchEvent>(store, importStream(importId), done, 1);
    yield { streams: event?.body.streams ?? [], share: (done + 1) / count };
  }
}
