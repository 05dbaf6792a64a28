import { createHash } from "node:crypto";
import { type Catalogue, type Import, type RememberedColumn, responseKey } from "@eligo/schema";
import type { ColumnOverride, ColumnReport, ImportOptions, ImportReport, Survey } from "@eligo/survey-reader";
import { type Identity, optionsOf, type Reading } from "./identify.ts";
import { isTakenBack } from "./log.ts";

// A later wave of a survey needs the corrections that the first one got. They are only offered, because an unrelated
// survey may also have columns called Q1 and Q2, and because the same request must always give the same ids.

type Recalled = NonNullable<ImportReport["recalled"]>;

/** Each import's columns are read whenever the log is, so a very wide file is remembered in part. */
const mostColumnsRemembered = 1000;

/** Nothing is kept of a file that needed no correction. */
export function rememberColumns({ columns }: Survey): RememberedColumn[] | undefined {
  const keys = keysOf(columns.slice(0, mostColumnsRemembered));
  const overrides = columns.map(({ override }) => (isEmpty(override) ? undefined : override));
  return overrides.some(Boolean) ? keys.map((key, index) => ({ key, override: overrides[index] })) : undefined;
}

/** For a file that was imported before, all the options that it had. For another, the corrections of its columns. */
export function recallEarlier(
  survey: Survey,
  { options, origin }: Reading,
  { kind, others }: Identity,
  catalogue: Catalogue,
): { recalled?: Recalled; warnings: string[] } {
  if (kind !== "new") return { warnings: [] };
  const standing = others.filter((one) => !isTakenBack(one));
  const sameFile = standing.findLast(({ fileFingerprint }) => fileFingerprint === origin.fileFingerprint);
  if (sameFile) {
    const hasOptions = origin.fingerprint !== origin.fileFingerprint;
    return { recalled: hasOptions ? undefined : { importId: sameFile.id, options: optionsOf(sameFile) }, warnings: [] };
  }
  const recalled = recallCorrections(survey, options, standing, catalogue);
  return { recalled, warnings: recalled ? [recallWarning(recalled)] : [] };
}

/**
 * The corrections of the latest import that shares half of its columns with this file, for the columns that `options`
 * leaves alone. `earlier` is oldest first.
 */
function recallCorrections(
  survey: Survey,
  options: ImportOptions,
  earlier: readonly Import[],
  catalogue: Catalogue,
): Recalled | undefined {
  // A prefix says that this wave is to be kept apart.
  if (options.prefix) return undefined;
  const keys = keysOf(survey.columns.slice(0, mostColumnsRemembered));
  const givenRoles = new Set([options.makeIds && "id", ...survey.columns.map(({ override }) => override.role)]);
  const stillApplies = ({ role, filterId }: ColumnOverride): boolean =>
    !((role === "id" || role === "activeAt") && givenRoles.has(role)) &&
    (filterId === undefined || catalogue.get(filterId)?.removed === false);

  for (const { id, started } of earlier.toReversed()) {
    const known = new Map(started?.columns?.map(({ key, override }) => [key, override as ColumnOverride | undefined]));
    if (keys.filter((key) => known.has(key)).length < Math.min(keys.length, known.size) / 2) continue;
    const corrections = keys.flatMap((key, index) => {
      const override = known.get(key);
      return override && stillApplies(override) && isEmpty(survey.columns[index]?.override)
        ? [{ index, override }]
        : [];
    });
    if (corrections.length === 0) continue;
    if (corrections.every(({ index, override }) => isMet(override, survey.report.columns[index] as ColumnReport)))
      break;
    const columns = Object.fromEntries(corrections.map(({ index, override }) => [`#${index + 1}`, override]));
    return { importId: id, options: { columns } };
  }
  return undefined;
}

function recallWarning({ importId, options }: Recalled): string {
  return (
    `The import ${importId} had columns like these, and corrected some. If this file is a later wave of that survey, ` +
    `set the option columns to ${JSON.stringify(options.columns)}.`
  );
}

/** A question that comes twice has a key for each time. */
function keysOf(columns: Survey["columns"]): string[] {
  const times = new Map<string, number>();
  return columns.map(({ title }) => {
    const question = responseKey(title);
    times.set(question, (times.get(question) ?? 0) + 1);
    return createHash("sha256")
      .update(`${times.get(question)} ${question}`)
      .digest("base64url")
      .slice(0, 8);
  });
}

function isEmpty(override: ColumnOverride = {}): boolean {
  return Object.keys(override).length === 0;
}

/** Whether the column is read that way without being told. */
function isMet(override: ColumnOverride, column: ColumnReport): boolean {
  const present: Record<string, unknown> = {
    ...column,
    split: column.split ?? false,
    tickBox: column.option !== undefined,
  };
  return Object.entries(override).every(([field, value]) => present[field] === value);
}
