import { type Catalogue, type Inference, type Instant, isList, type Limits, quote } from "@eligo/schema";
import { describeColumns } from "./describe.ts";
import { notATable } from "./faults.ts";
import { fingerprintOf } from "./fingerprint.ts";
import { dataRows } from "./header/data-rows.ts";
import { findLayout } from "./header/layout.ts";
import type { ImportOptions } from "./options.ts";
import { assignFilterIds, dropsOddCells, labelOf } from "./plan/filter-ids.ts";
import { planColumns } from "./plan/plan.ts";
import { profileColumns } from "./plan/profile-columns.ts";
import type { ImportProgress, ImportReport } from "./report.ts";
import { checkRows } from "./rows/check-rows.ts";
import { type SurveyRow, surveyRows, type Target } from "./rows/survey-rows.ts";
import { openTable } from "./tables/open-table.ts";
import { type OnRead, sampleOf } from "./tables/table.ts";

export interface SurveyRequest {
  readonly options: ImportOptions;
  readonly catalogue: Catalogue;
  readonly limits: Limits;
  readonly now: Instant;
  /** Throwing from here stops the reading. */
  readonly onProgress?: (progress: ImportProgress) => void;
}

export interface Survey {
  readonly report: Pick<ImportReport, "participants" | "rows" | "file" | "columns" | "warnings">;
  readonly questions: readonly ({ readonly eventId: string; readonly filterId: string } & Inference)[];
  /** Reads the file once more, in batches. Every row has been checked, so this refuses none. */
  rows(): AsyncIterable<SurveyRow[]>;
}

/** Reads a file twice: to plan its columns from all that they hold, and to check each row against that plan. */
export async function readSurvey(path: string, request: SurveyRequest): Promise<Survey> {
  const { options, catalogue, limits, now } = request;
  const progress =
    (stage: ImportProgress["stage"]): OnRead =>
    (share) =>
      request.onProgress?.({ stage, share });
  const table = await openTable(path, options, limits);
  const layout = findLayout(table, await sampleOf(table.rows()), options);
  const warnings = [...table.warnings, ...layout.warnings];

  const { columns, rows } = await profileColumns(
    table,
    layout,
    options,
    dataRows(table, layout, warnings, progress("reading")),
  );
  if (rows === 0 && table.origin !== "export") throw notATable("it has a header, but no rows below it");
  const plan = planColumns(columns, { table, options, rows, now }, warnings);
  const findings = await checkRows(
    dataRows(table, layout, [], progress("checking")),
    plan,
    { catalogue, limits, now, rows },
    warnings,
  );
  const filterIds = assignFilterIds(plan, catalogue, findings.misfits, warnings);

  const targets = plan.questions.map((question): Target => {
    const filterId = filterIds.get(question) as string;
    return { question, filterId, strict: dropsOddCells(question, catalogue.get(filterId)) };
  });
  for (const { question, filterId, strict } of targets) {
    const odd = findings.odd.get(question);
    const fate = strict ? `left out, because ${quote(filterId)} takes only ${question.dataType}s` : "kept as text";
    if (odd?.count)
      warnings.push(`${labelOf(question)} holds ${question.dataType}s, except on ${odd}. Those cells were ${fate}.`);
  }

  const fingerprint = await fingerprintOf(path, options);
  const file = {
    ...table.file,
    ...(table.file.format.startsWith("json")
      ? {}
      : { headerLine: layout.header[0]?.line, headerRows: layout.header.length }),
  };
  return {
    report: {
      participants: findings.participants,
      rows,
      file,
      columns: describeColumns(columns, plan, filterIds),
      warnings,
    },
    questions: targets
      .filter(({ filterId }) => !isList(filterId))
      .map(({ filterId, question: { title, dataType, multiple } }) => ({
        eventId: `import-${fingerprint}`,
        filterId,
        title,
        dataType,
        multiple,
      })),
    rows: () =>
      surveyRows(dataRows(table, layout, [], progress("storing")), plan, targets, fingerprint, limits.eventBytes),
  };
}
