import type { ImportEvent, ImportOrigin, ImportSummary, RememberedColumn } from "../events/imports.ts";
import type { StoredEvent } from "../events/stored.ts";
import type { Instant } from "../values/day.ts";

export const importStatuses = ["unfinished", "finished", "undoing", "undone"] as const;

export type ImportStatus = (typeof importStatuses)[number];

export interface Import extends ImportOrigin {
  readonly id: string;
  readonly status: ImportStatus;
  /** Missing for an import from before imports were recorded. Only its undo makes it known. */
  readonly started?: {
    readonly at: Instant;
    readonly summary: ImportSummary;
    readonly columns?: readonly RememberedColumn[];
  };
  readonly undoneAt?: Instant;
}

const statusAfter: Record<ImportEvent["type"], ImportStatus> = {
  ImportStarted: "unfinished",
  ImportFinished: "finished",
  ImportUndoStarted: "undoing",
  ImportUndone: "undone",
};

/** Every import by its id, oldest first. */
export function foldImports(events: readonly StoredEvent<ImportEvent>[]): Map<string, Import> {
  const imports = new Map<string, Import>();
  for (const { body, occurredAt: at } of events) {
    const id = body.importId;
    const status = statusAfter[body.type];
    if (body.type === "ImportStarted") {
      const { fingerprint, fileFingerprint, summary, columns } = body;
      imports.set(id, { id, status, fingerprint, fileFingerprint, started: { at, summary, columns } });
    } else {
      const before = imports.get(id) ?? { id, fingerprint: id, fileFingerprint: id };
      imports.set(id, { ...before, status, ...(status === "undone" && { undoneAt: at }) });
    }
  }
  return imports;
}
