import { type Catalogue, EligoError, formatInstant, type Import, type ImportOrigin } from "@eligo/schema";
import { type ImportOptions, originOf, type Survey } from "@eligo/survey-reader";
import type { IngestContext } from "../context.ts";
import { gaveOtherIds, hasDescribedFilters, hasStoredFirstRows } from "./earlier-releases.ts";
import { isTakenBack, readLog } from "./log.ts";

export interface Identity {
  readonly importId: string;
  /** An import by an `earlierRelease` may have read the file in another way, so no row can be added to it. */
  readonly kind: "new" | "unfinished" | "repeated" | "earlierRelease";
  readonly warnings: readonly string[];
  /** The other imports that are not undone, oldest first. */
  readonly others: readonly Import[];
}

/** A file with the options by which it is read. */
export interface Reading {
  readonly options: ImportOptions;
  readonly origin: ImportOrigin;
}

/**
 * A file that is sent again without options finishes its unfinished import, with the options that this had. Read in
 * another way it would be a second import, and everyone without an id would be in the panel twice.
 */
export async function chooseReading({ events }: IngestContext, path: string, options: ImportOptions): Promise<Reading> {
  const origin = await originOf(path, options);
  if (origin.fingerprint !== origin.fileFingerprint) return { options, origin };
  const { imports } = await readLog(events.store);
  const ofFile = [...imports.values()].filter(
    (one) => one.fileFingerprint === origin.fileFingerprint && !isTakenBack(one),
  );
  const unfinished = ofFile.findLast(({ status }) => status === "unfinished");
  if (!unfinished || ofFile.some(({ fingerprint }) => fingerprint === origin.fingerprint)) return { options, origin };
  return { options: optionsOf(unfinished), origin: { ...origin, fingerprint: unfinished.fingerprint } };
}

export function optionsOf({ started }: Import): ImportOptions {
  return started?.summary.options ?? {};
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

  const others = [...imports.values()].filter((one) => one.fingerprint !== fingerprint && one.status !== "undone");
  const ofFile = others.filter((one) => one.fileFingerprint === fileFingerprint).map(nameOf);
  if (hasEventsWithoutOptions && !imports.has(fileFingerprint)) ofFile.push(fileFingerprint);
  const found = (importId: string, kind: Identity["kind"], ...warnings: string[]): Identity => {
    if (ofFile.length > 0) warnings.push(otherOptionsWarning(ofFile));
    return { importId, kind, warnings, others };
  };

  const earlier = [...imports.values()].filter((one) => one.fingerprint === fingerprint);
  const latest = earlier.at(-1);
  if (!latest && hasEvents) return found(fingerprint, "earlierRelease", earlierReleaseWarning(fingerprint));
  if (!latest) return found(fingerprint, "new");
  if (latest.status === "undone") return found(`${fingerprint}r${earlier.length + 1}`, "new");
  if (!isTakenBack(latest) && (await gaveOtherIds(events, survey, latest.id)))
    return found(latest.id, "earlierRelease", earlierReleaseWarning(latest.id));
  if (latest.status === "unfinished") return found(latest.id, "unfinished", unfinishedWarning(latest));
  if (latest.status === "finished") return found(latest.id, "repeated", repeatedWarning(latest));
  throw new EligoError("invalid_request", `This file is the import ${latest.id}, whose undo has not finished.`, {
    hint: `Finish it with "eligo imports undo ${latest.id}", and then send the file again.`,
  });
}

function nameOf({ id, started }: Import): string {
  return started ? `${id} of ${formatInstant(started.at).slice(0, 10)}` : id;
}

function unfinishedWarning(earlier: Import): string {
  return `This file is the import ${nameOf(earlier)}, which had not finished. It goes on with the options that it had.`;
}

function repeatedWarning(earlier: Import): string {
  return (
    `No row of the import ${nameOf(earlier)} is stored twice, so answers that have changed since then stay. ` +
    'To store its rows anew, first undo it with "eligo imports undo ID" or DELETE /v1/imports/ID.'
  );
}

function otherOptionsWarning(imports: readonly string[]): string {
  return (
    `This file was imported before with other options, as ${imports.join(" and ")}. That import stays beside this one, ` +
    "so anyone without an id is in the panel twice. " +
    'To replace it, undo it with "eligo imports undo ID" or DELETE /v1/imports/ID.'
  );
}

function earlierReleaseWarning(importId: string): string {
  return (
    `An earlier release imported this file as ${importId}, so nothing is stored now. To read it as shown here, or to ` +
    `finish that import, first undo it with "eligo imports undo ${importId}" or DELETE /v1/imports/${importId}.`
  );
}
