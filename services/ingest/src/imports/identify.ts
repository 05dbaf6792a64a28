import { type Catalogue, EligoError, formatInstant, type ImportOrigin } from "@eligo/schema";
import type { Survey } from "@eligo/survey-reader";
import type { IngestContext } from "../context.ts";
import { readLog } from "./log.ts";
import { hasDescribedFilters, hasStoredFirstRows } from "./unrecorded.ts";

export interface Identity {
  readonly importId: string;
  /** `unrecorded` is an import by an earlier release, which may have read the file in another way. */
  readonly kind: "new" | "repeated" | "unrecorded";
  readonly warnings: readonly string[];
}

/**
 * Which import a file with its options is. The first has the fingerprint as its id. After an undo the file is a new
 * import with a new id, because an event id can be used only once.
 */
export async function identifyImport(
  { events }: IngestContext,
  { fingerprint, fileFingerprint }: ImportOrigin,
  survey: Survey,
  catalogue: Catalogue,
): Promise<Identity> {
  const hasDescribed = (importId: string): Promise<boolean> => hasDescribedFilters(events.store, catalogue, importId);
  const hasEvents =
    survey.questions.length > 0
      ? await hasDescribed(fingerprint)
      : await hasStoredFirstRows(events, survey, fingerprint);
  const hasEventsWithoutOptions = fileFingerprint !== fingerprint && (await hasDescribed(fileFingerprint));
  // An import enters the log before it stores anything. So the log is read last, and has any whose events were seen.
  const { imports } = await readLog(events.store);

  const others = [...imports.values()]
    .filter(
      (one) => one.fileFingerprint === fileFingerprint && one.fingerprint !== fingerprint && one.status !== "undone",
    )
    .map(({ id, started }) => (started ? `${id} of ${formatInstant(started.at).slice(0, 10)}` : id));
  if (hasEventsWithoutOptions && !imports.has(fileFingerprint)) others.push(fileFingerprint);
  const warnings = others.length > 0 ? [otherOptionsWarning(others)] : [];

  const earlier = [...imports.values()].filter((one) => one.fingerprint === fingerprint);
  const latest = earlier.at(-1);
  if (!latest && hasEvents) {
    return { importId: fingerprint, kind: "unrecorded", warnings: [unrecordedWarning(fingerprint), ...warnings] };
  }
  if (!latest) return { importId: fingerprint, kind: "new", warnings };
  if (latest.status === "undone") return { importId: `${fingerprint}r${earlier.length + 1}`, kind: "new", warnings };
  if (latest.status !== "undoing") return { importId: latest.id, kind: "repeated", warnings };
  throw new EligoError("invalid_request", `This file is the import ${latest.id}, whose undo has not finished.`, {
    hint: `Finish it with "eligo imports undo ${latest.id}", and then send the file again.`,
  });
}

function otherOptionsWarning(imports: readonly string[]): string {
  return (
    `This file was imported before with other options, as ${imports.join(" and ")}. That import stays beside this one. ` +
    'To replace it, undo it with "eligo imports undo ID" or DELETE /v1/imports/ID.'
  );
}

function unrecordedWarning(importId: string): string {
  return (
    `An earlier release imported this file as ${importId}, so nothing is stored now. To read it as shown here, or to ` +
    `finish that import, first undo it with "eligo imports undo ${importId}" or DELETE /v1/imports/${importId}.`
  );
}
