import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import {
  type Answers,
  type Catalogue,
  type Inference,
  type Instant,
  isList,
  isStorableText,
  type Limits,
  type List,
  quote,
  type Response,
  textRule,
} from "@eligo/schema";
import { describeColumns } from "./describe.ts";
import { invalidFile, notATable } from "./faults.ts";
import { dataRows } from "./header/data-rows.ts";
import { readHeadings } from "./header/headings.ts";
import { findLayout, type Layout } from "./header/layout.ts";
import type { ImportOptions } from "./options.ts";
import { type Column, overridesFor } from "./plan/columns.ts";
import { assignFilterIds, dropsOddCells, isOdd, labelOf } from "./plan/filter-ids.ts";
import { type Plan, planColumns, type Question } from "./plan/plan.ts";
import { Profile } from "./plan/profile.ts";
import type { ImportProgress, ImportReport } from "./report.ts";
import { checkRows } from "./rows/check-rows.ts";
import { rowReader } from "./rows/read-row.ts";
import { openTable } from "./tables/open-table.ts";
import { isFilled, type OnRead, type Row, sampleOf, type Table } from "./tables/table.ts";

export interface SurveyRequest {
  readonly options: ImportOptions;
  readonly catalogue: Catalogue;
  readonly limits: Limits;
  readonly now: Instant;
  /** Throwing from here stops the reading. */
  readonly onProgress?: (progress: ImportProgress) => void;
}

export interface SurveyRow {
  /** The same for this row whenever the file is read with the same options. */
  readonly eventId: string;
  readonly participantId: string;
  readonly activeAt?: Instant;
  readonly answers: Answers;
  readonly lists?: Partial<Record<List, readonly string[]>>;
}

export interface Survey {
  readonly report: Pick<ImportReport, "participants" | "rows" | "file" | "columns" | "warnings">;
  readonly questions: readonly ({ readonly eventId: string; readonly filterId: string } & Inference)[];
  /** Reads the file once more, in batches. Every row has been checked, so this refuses none. */
  rows(): AsyncIterable<SurveyRow[]>;
}

/** How many different values all the profiles together may keep. */
const keptValues = 100_000;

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
    rows: () => surveyRows(dataRows(table, layout, [], progress("storing")), plan, targets, fingerprint),
  };
}

async function profileColumns(
  table: Table,
  layout: Layout,
  options: ImportOptions,
  batches: AsyncIterable<Row[]>,
): Promise<{ columns: Column[]; rows: number }> {
  const headings = readHeadings(layout.header, layout.width, table.origin);
  const unstorable = headings.findIndex(({ title }) => !isStorableText(title));
  if (unstorable >= 0) throw invalidFile(`The header of column #${unstorable + 1} cannot be stored: ${textRule}.`);
  const overrides = overridesFor(headings, options);
  const missing = options.missing ?? (table.origin === "export" ? [] : undefined);
  const capacity = Math.min(2000, Math.max(20, Math.floor(keptValues / layout.width)));
  const profiles = headings.map(() => new Profile(capacity, missing && new Set(missing)));
  let rows = 0;
  for await (const batch of batches) {
    rows += batch.length;
    for (const { cells } of batch) {
      cells.forEach((cell, place) => {
        if (isFilled(cell)) profiles[place]?.add(cell);
      });
    }
  }
  const columns = headings.map((heading, place) => ({
    ...heading,
    place,
    profile: (profiles[place] as Profile).finish(),
    override: overrides[place] ?? {},
  }));
  return { columns, rows };
}

interface Target {
  readonly question: Question;
  readonly filterId: string;
  /** The filter would refuse a value that is not of the question's type. */
  readonly strict: boolean;
}

async function* surveyRows(
  batches: AsyncIterable<Row[]>,
  plan: Plan,
  targets: readonly Target[],
  fingerprint: string,
): AsyncGenerator<SurveyRow[]> {
  const readRow = rowReader(plan);
  let number = 0;
  for await (const batch of batches) {
    yield batch.map((row) => {
      const { participantId, activeAt, responses } = readRow(row);
      const answers: [string, readonly Response[]][] = [];
      let lists: SurveyRow["lists"];
      targets.forEach(({ question, filterId, strict }, place) => {
        const given = responses[place] as readonly Response[];
        const kept = strict ? given.filter((response) => !isOdd(question, response)) : given;
        if (kept.length === 0) return;
        if (isList(filterId)) lists = { ...lists, [filterId]: kept.map(String) };
        else answers.push([filterId, kept]);
      });
      const rowId = `${fingerprint}-${++number}`;
      return { eventId: `import-${rowId}`, participantId: participantId ?? `row-${rowId}`, activeAt, answers, lists };
    });
  }
}

/** A stored format, since event ids and made participant ids come from it. */
async function fingerprintOf(path: string, { dryRun: _, columns = {}, ...options }: ImportOptions): Promise<string> {
  const sorted = (fields: object): unknown[] =>
    Object.entries(fields)
      .filter(([, value]) => value !== undefined)
      .sort(([a], [b]) => (a < b ? -1 : 1));
  const overrides = Object.fromEntries(Object.entries(columns).map(([name, override]) => [name, sorted(override)]));
  const hash = createHash("sha256").update(JSON.stringify([sorted(options), sorted(overrides)]));
  for await (const bytes of createReadStream(path)) hash.update(bytes);
  return hash.digest("hex").slice(0, 16);
}
