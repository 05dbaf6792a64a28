import type { StoredEvent } from "./stored.ts";

// A stored format, like the other events. An import's id has no hyphen.

/** What a list shows of an import. It names no participant. */
export interface ImportSummary {
  readonly format: string;
  readonly tool?: string;
  readonly options: Readonly<Record<string, unknown>>;
  readonly rows: number;
  readonly participants: number;
  readonly existing: number;
  readonly filters: number;
}

/** One column of a file that was corrected, kept so that a later wave of the survey can be corrected alike. */
export interface RememberedColumn {
  /** A hash of the column's question. */
  readonly key: string;
  readonly override?: Readonly<Record<string, unknown>>;
}

export interface ImportOrigin {
  /** Of the file's bytes and the options. */
  readonly fingerprint: string;
  /** Of the bytes alone. */
  readonly fileFingerprint: string;
}

/** The events of all imports share one stream. */
export type ImportEvent = { readonly importId: string } & (
  | ({
      readonly type: "ImportStarted";
      readonly summary: ImportSummary;
      readonly columns?: readonly RememberedColumn[];
    } & ImportOrigin)
  | { readonly type: "ImportFinished" | "ImportUndoStarted" | "ImportUndone" }
);

/** Stored in an import's own stream before each batch of rows, so that an undo finds every row that was stored. */
export interface ImportBatchEvent {
  readonly type: "ImportBatchListed";
  /** The participants' streams, whose names say nothing about an erased participant. */
  readonly streams: readonly string[];
}

/** Participants whose start of one study came from an import that was then undone. */
export interface FormerStartersEvent {
  readonly type: "FormerStartersListed";
  readonly streams: readonly string[];
}

/** The id of an import's events about questions. That of a row goes on with a hyphen and the row's number. */
export function importEventId(importId: string): string {
  return `import-${importId}`;
}

/** The import that stored an event, if one did. Callers cannot send these types, whatever ids they choose. */
export function importOf({ id, body }: StoredEvent): string | undefined {
  const isImportsType = body.type === "ParticipantRecorded" || body.type === "QuestionInferred";
  return isImportsType && id?.startsWith("import-") ? id.split("-", 2)[1] : undefined;
}

export function isUndo({ body }: StoredEvent): boolean {
  return body.type === "ParticipantImportUndone" || body.type === "QuestionImportUndone";
}

/** A stream's events without its undos, and without what each undo's import had stored before it. */
export function eventsInForce<Event extends StoredEvent>(events: readonly Event[]): readonly Event[] {
  if (!events.some(isUndo)) return events;
  const undoneAt = new Map<string | undefined, number>();
  for (const { body, version } of events) if ("importId" in body) undoneAt.set(body.importId, version);
  return events.filter((event) => !isUndo(event) && event.version > (undoneAt.get(importOf(event)) ?? 0));
}
