import { readFilters, readSetting } from "@eligo/database";
import type { ImportSummary } from "@eligo/schema";
import {
  type ImportOptions,
  type ImportProgress,
  type ImportReport,
  readSurvey,
  type Survey,
} from "@eligo/survey-reader";
import type { IngestContext } from "../context.ts";
import { compareWithPanel, noChange } from "./compare.ts";
import { chooseReading, identifyImport } from "./identify.ts";
import { KnownParticipants } from "./known-participants.ts";
import { type Figures, outcomeWarnings, summarise } from "./outcome.ts";
import { recallEarlier, rememberColumns } from "./recall.ts";
import { storeSurvey } from "./store-survey.ts";

const demoWarning =
  "This is the demo panel, so imported participants are counted together with made-up ones. " +
  "To start a panel of your own, run: npm start -- --import FILE";

/** Resolves once every row is live. An import that stops part-way is finished by sending the file again. */
export async function importSurvey(
  context: IngestContext,
  path: string,
  { dryRun = false, ...requested }: ImportOptions,
  onProgress: (progress: ImportProgress) => void,
): Promise<ImportReport> {
  const { db, limits, clock } = context;
  const reading = await chooseReading(context, path, requested);
  const { options, origin } = reading;
  const [catalogue, panel] = await Promise.all([readFilters(db), readSetting(db, "panel")]);
  const lookUp = new KnownParticipants(context);
  const survey = await readSurvey(path, {
    options,
    fingerprint: origin.fingerprint,
    catalogue,
    limits,
    now: clock(),
    onProgress,
    onParticipants: (ids) => lookUp.add(ids),
  });
  const { participants, rows, file, columns, unjoined } = survey.report;
  const known = await lookUp.totals();
  const identity = await identifyImport(context, origin, survey, catalogue);
  const { importId, kind } = identity;

  let comparison = await compareWithPanel(context, survey, identity, known);
  if (!dryRun && kind !== "earlierRelease") {
    const start = {
      importId,
      ...origin,
      summary: listed(survey, options, known.existing),
      columns: rememberColumns(survey),
    };
    const outcome = await storeSurvey(context, { type: "ImportStarted", ...start }, survey, catalogue);
    // Another request may have stored the same file since it was compared.
    comparison = { ...(outcome.duplicates + outcome.dropped < rows ? comparison : noChange()), ...outcome };
  }
  const { outdatedFilters, ...changes } = comparison;
  const storesRows = changes.duplicates + changes.dropped < rows;
  const created = storesRows ? participants - known.existing - known.erased : 0;
  const figures: Figures = { participants, rows, ...known, created, ...changes, dryRun };

  const { recalled, warnings } = recallEarlier(survey, reading, identity, catalogue);
  const mayMatchByAccident = kind === "new" && known.existing > 0;
  return {
    importId,
    summary: summarise(figures),
    ...figures,
    resumes: kind === "unfinished",
    options,
    recalled,
    warnings: [
      ...(panel === "demo" ? [demoWarning] : []),
      ...identity.warnings,
      ...warnings,
      ...outcomeWarnings(figures, outdatedFilters),
      ...(mayMatchByAccident && survey.warningIfKnown ? [survey.warningIfKnown] : []),
      ...survey.report.warnings,
    ],
    file,
    columns,
    unjoined,
  };
}

function listed({ report, questions }: Survey, options: ImportOptions, existing: number): ImportSummary {
  const { file, rows, participants } = report;
  return { format: file.format, tool: file.tool, options, rows, participants, existing, filters: questions.length };
}
