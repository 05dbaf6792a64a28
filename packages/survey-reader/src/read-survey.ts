import { type Catalogue, type Inference, type Instant, isList, type Limits, quote, sum } from "@eligo/schema";
import type { Column } from "./columns/column.ts";
import { profileColumns } from "./columns/profile-columns.ts";
import { describeColumns, shownTitle } from "./describe.ts";
import { type Lines, notATable } from "./faults.ts";
import { dataRows } from "./header/data-rows.ts";
import { findLayout } from "./header/layout.ts";
import type { ColumnOverride, ImportOptions } from "./options.ts";
import { warnOfCorrections } from "./plan/corrections.ts";
import { assignFilterIds, dropsOddCells, firstColumnOf } from "./plan/filter-ids.ts";
import { planColumns } from "./plan/plan.ts";
import { findUnjoinedBoxes } from "./plan/unjoined-boxes.ts";
import type { ImportProgress, ImportReport } from "./report.ts";
import { checkRows, type Findings } from "./rows/check-rows.ts";
import { MarkedRows } from "./rows/marked-rows.ts";
import { type DataRow, numberRows } from "./rows/number-rows.ts";
import { type SurveyRow, surveyRows, type Target } from "./rows/survey-rows.ts";
import { openTable } from "./tables/open-table.ts";
import { isGrid, sampleOf } from "./tables/table.ts";
import { recogniseTool } from "./tools/recognise.ts";
import { label, Warnings } from "./warnings.ts";

export interface SurveyRequest {
  readonly options: ImportOptions;
  /** From `originOf`. Made participant ids come from it. */
  readonly fingerprint: string;
  readonly catalogue: Catalogue;
  readonly limits: Limits;
  readonly now: Instant;
  /** Throwing from here stops the reading. */
  readonly onProgress?: (progress: ImportProgress) => void;
  /** Is given each participant's id once, while the rows are checked. */
  readonly onParticipants?: (ids: readonly string[]) => Promise<void>;
}

export interface Survey {
  readonly report: Pick<ImportReport, "participants" | "rows" | "file" | "columns" | "unjoined" | "warnings">;
  readonly questions: readonly ({ readonly filterId: string } & Inference)[];
  /** How many answers all the rows give. */
  readonly answers: number;
  /** Each column's question, and what the options say about the column. */
  readonly columns: readonly { readonly title: string; readonly override: ColumnOverride }[];
  /** What to say if some of the participants turn out to be known, since their ids may match by accident. */
  readonly warningIfKnown?: string;
  /** Reads the file once more, in batches. Every row has been checked, so this refuses none. */
  rows(stage: ImportProgress["stage"]): AsyncIterable<SurveyRow[]>;
}

/**
 * Reads a file twice: to plan its columns from all that they hold, and to check each row against that plan. An archive
 * is unpacked beside itself, so the caller removes the file's whole folder afterwards.
 */
export async function readSurvey(path: string, request: SurveyRequest): Promise<Survey> {
  const { options, fingerprint, catalogue, limits, now } = request;
  const table = await openTable(path, options, limits);
  const sample = await sampleOf(table.rows());
  const layout = findLayout(table, sample, options);
  const tool = recogniseTool(table, layout, sample);
  const warnings = new Warnings();
  warnings.add(...table.warnings, ...layout.warnings);

  // What is noted of the rows is the same on every pass, so only the first one's notes are kept.
  const pass = (
    stage: ImportProgress["stage"],
    noted = new Warnings(),
    marked = new MarkedRows(tool, options.keepPreviews),
  ): AsyncIterable<DataRow[]> => {
    const batches = dataRows(table, layout, noted, (share) => request.onProgress?.({ stage, share }));
    return numberRows(batches, marked);
  };

  const marked = new MarkedRows(tool, options.keepPreviews);
  const { columns, rows } = await profileColumns(table, layout, options, pass("reading", warnings, marked));
  marked.warn(warnings);
  if (rows === 0 && table.origin !== "export") throw notATable("it has a header, but no rows below it");

  const plan = planColumns(columns, { table, tool, options, rows, now }, warnings);
  const findings = await checkRows(pass("checking"), plan, { ...request, rows }, warnings);
  const filterIds = assignFilterIds(plan, catalogue, findings.misfits, warnings);
  const targets = plan.questions.map((question): Target => {
    const filterId = filterIds.get(question) as string;
    return { question, filterId, strict: dropsOddCells(question, catalogue.get(filterId)) };
  });
  for (const target of targets) warnOfOddCells(target, findings.odd.get(target.question), warnings);
  warnOfCorrections(filterIds, catalogue, warnings);
  const unjoined =
    plan.origin === "survey" ? findUnjoinedBoxes(filterIds, catalogue, options.prefix ?? "", warnings) : [];

  const asked = targets.filter(({ filterId }) => !isList(filterId));
  const hasFoundHeader = isGrid(table) || table.file.format === "csv";
  const header = hasFoundHeader ? { headerLine: layout.header[0]?.line, headerRows: layout.header.length } : {};
  return {
    report: {
      participants: findings.participants,
      rows,
      file: { ...table.file, tool: tool?.name, ...header },
      columns: describeColumns(columns, plan, filterIds, warnings.byColumn()),
      unjoined,
      warnings: warnings.merged(),
    },
    questions: asked.map(({ filterId, question }) => ({
      filterId,
      title: shownTitle(question),
      dataType: question.dataType,
      multiple: question.multiple,
    })),
    answers: sum(asked.map((target) => answersTo(target, findings))),
    columns: columns.map(({ title, override }) => ({ title, override })),
    warningIfKnown: plan.idColumn && findings.hasRunningIds ? runningIdsWarning(plan.idColumn) : undefined,
    rows: (stage) => surveyRows(pass(stage), plan, targets, fingerprint, limits.eventBytes),
  };
}

function answersTo({ question, strict }: Target, { answered }: Findings): number {
  const { rows = 0, whollyOdd = 0 } = answered.get(question) ?? {};
  return strict ? rows - whollyOdd : rows;
}

function warnOfOddCells({ question, filterId, strict }: Target, lines: Lines | undefined, warnings: Warnings): void {
  if (!lines?.count) return;
  const values = `${question.dataType}s`;
  const fate = strict ? `left out, because ${quote(filterId)} takes only ${values}` : "kept as text";
  warnings.addFor(firstColumnOf(question), {
    one: `holds ${values}, except on ${lines}. Those cells were ${fate}`,
    several: `hold ${values}, except in some cells, which were ${strict ? "left out" : "kept as text"}`,
    detail: String(lines),
    advice: "No range will match them. Correct them in the file, or name them in the option missing.",
  });
}

function runningIdsWarning(column: Column): string {
  return (
    `${label(column)} holds running numbers, and participants with some of these ids are known already. ` +
    "They were taken to be the same people. If this survey has other people, set the option makeIds."
  );
}
