import { readFilters, readSetting } from "@eligo/database";
import type { ImportSummary } from "@eligo/schema";
import {
  type ImportOptions,
  type ImportProgress,
  type ImportReport,
  originOf,
  readSurvey,
  type Survey,
} from "@eligo/survey-reader";
import type { IngestContext } from "../context.ts";
import { ExistingCount } from "./existing.ts";
import { identifyImport } from "./identify.ts";
import { type Outcome, storeSurvey } from "./store-survey.ts";

const demoWarning =
  "This is the demo panel, so imported participants are counted together with made-up ones. " +
  "To start a panel of your own, run: npm start -- --import FILE";

/** Resolves once every row is live. An import that stops part-way is finished by sending the file again. */
export async function importSurvey(
  context: IngestContext,
  path: string,
  { dryRun = false, ...options }: ImportOptions,
  onProgress: (progress: ImportProgress) => void,
): Promise<ImportReport> {
  const { db, limits, clock } = context;
  const origin = await originOf(path, options);
  const [catalogue, panel] = await Promise.all([readFilters(db), readSetting(db, "panel")]);
  const known = new ExistingCount(db);
  const survey = await readSurvey(path, {
    options,
    fingerprint: origin.fingerprint,
    catalogue,
    limits,
    now: clock(),
    onProgress,
    onParticipants: (ids) => known.add(ids),
  });
  const { participants, rows, file, columns, unjoined } = survey.report;
  const existing = await known.total();
  const { importId, kind, warnings } = await identifyImport(context, origin, survey, catalogue);

  let outcome: Outcome = { duplicates: !dryRun && kind === "unrecorded" ? rows : 0, dropped: 0 };
  if (!dryRun && kind !== "unrecorded") {
    const summary = summaryOf(survey, options, existing);
    outcome = await storeSurvey(context, { type: "ImportStarted", importId, ...origin, summary }, survey, catalogue);
  }
  const mayMatchByAccident = kind === "new" && existing > 0;
  return {
    importId,
    participants,
    rows,
    ...outcome,
    existing,
    dryRun,
    warnings: [
      ...(panel === "demo" ? [demoWarning] : []),
      ...warnings,
      ...(mayMatchByAccident && survey.warningIfKnown ? [survey.warningIfKnown] : []),
      ...survey.report.warnings,
    ],
    file,
    columns,
    unjoined,
  };
}

function summaryOf({ report, questions }: Survey, options: ImportOptions, existing: number): ImportSummary {
  const { file, rows, participants } = report;
  return { format: file.format, tool: file.tool, options, rows, participants, existing, filters: questions.length };
}
