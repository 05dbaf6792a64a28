import { type DataType, distinct, distinctResponses, groupBy, isBuiltIn, isList, quote } from "@eligo/schema";
import type { Column } from "../columns/column.ts";
import { partsForId } from "../header/parts.ts";
import type { ImportOptions } from "../options.ts";
import type { Table } from "../tables/table.ts";
import type { Tool } from "../tools/tool.ts";
import type { Warnings } from "../warnings.ts";
import { findConventions } from "./conventions.ts";
import { findIdColumn } from "./id-column.ts";
import { shortName } from "./names.ts";
import { personalKind } from "./personal.ts";
import { exactReading, inferReading, type Reading, tickReading } from "./reading.ts";
import { findTickBoxes, type TickBox } from "./tick-boxes.ts";

export interface Source {
  readonly column: Column;
  readonly reading: Reading;
}

/** One filter to be, and the columns that answer it. */
export interface Question {
  /** The id that it gets unless something else has it. */
  readonly wantedId: string;
  /** The file or the options gave that id. */
  readonly named: boolean;
  /** As it is written, with any markup. Only a survey has titles. */
  readonly title?: string;
  readonly dataType: DataType;
  readonly multiple: boolean;
  readonly sources: readonly Source[];
}

export interface Plan {
  readonly origin: Table["origin"];
  readonly tool?: Tool;
  readonly idColumn?: Column;
  readonly activeAt?: Source;
  readonly questions: readonly Question[];
  /** Why each of the other columns is left out. */
  readonly skipped: ReadonlyMap<Column, string>;
}

interface Setting {
  readonly table: Table;
  readonly tool?: Tool;
  readonly options: ImportOptions;
  readonly rows: number;
  readonly now: number;
}

export function planColumns(
  columns: readonly Column[],
  { table, tool, options, rows, now }: Setting,
  warnings: Warnings,
): Plan {
  const { origin } = table;
  const withRole = (role: string): Column | undefined => columns.find(({ override }) => override.role === role);
  const foundId = (): Column | undefined =>
    origin === "survey" || columns[0]?.override.role ? findIdColumn(columns, rows, tool, warnings) : columns[0];
  const idColumn = withRole("id") ?? (options.makeIds ? undefined : foundId());
  const timeColumn = withRole("activeAt");
  const conventions = findConventions(columns, options, table.file.delimiter, tool, now);

  const others = columns.filter((column) => column !== idColumn && column !== timeColumn);
  const boxes = findTickBoxes(origin === "survey" ? others.filter(({ override }) => override.role !== "skipped") : []);
  const skipped = new Map<Column, string>();
  const answers: Question[] = [];
  for (const column of others) {
    const box = boxes.get(column);
    const reason = reasonToSkip(column, { origin, tool }, box, warnings);
    if (reason) {
      skipped.set(column, reason);
      continue;
    }
    const reading = box
      ? tickReading(column, box)
      : origin === "export"
        ? exactReading(column)
        : inferReading(column, conventions, warnings);
    answers.push(questionOf({ column, reading }, box, table, options.prefix ?? ""));
    if (column.title === "" && !box) {
      warnings.addFor(column, {
        one: "has answers but no header, so its filter is named after its position",
        several: "have answers but no header, so their filters are named after their positions",
        advice: "To choose a name, set the column's filterId.",
      });
    }
  }
  const questions = mergeQuestions(answers, boxes);
  warnings.add(...markerWarnings(questions));

  const asTimes = (column: Column): Source => ({
    column,
    reading: inferReading(
      { ...column, override: { ...column.override, dataType: "date", split: false } },
      conventions,
      warnings,
    ),
  });
  return { origin, tool, idColumn, activeAt: timeColumn && asTimes(timeColumn), questions, skipped };
}

function reasonToSkip(
  column: Column,
  { origin, tool }: Pick<Plan, "origin" | "tool">,
  box: TickBox | undefined,
  warnings: Warnings,
): string | undefined {
  const { override, profile, header } = column;
  if (override.role === "skipped") return "the options say so";
  if (override.role === "answer" || override.filterId || box) return undefined;
  if (origin !== "survey" && isBuiltIn(header) && !isList(header)) return "Eligo computes it";
  if (profile.filled === 0) return "it is empty";
  const kind = tool?.personalKind?.(column) ?? personalKind(column);
  if (!kind) return undefined;
  const reason = `${kind} identify people`;
  if (origin === "export") {
    warnings.addFor(column, {
      one: `was kept, because the file is an Eligo export, though ${reason}`,
      several: "were kept, because the file is an Eligo export, though they identify people",
      detail: kind,
      advice: "To leave a column out, set its role to skipped.",
    });
    return undefined;
  }
  warnings.addFor(column, {
    one: `was skipped, because ${reason}`,
    several: "were skipped, because they identify people",
    detail: kind,
    advice: "To import such a column, set its role to answer.",
  });
  return reason;
}

function questionOf(source: Source, box: TickBox | undefined, table: Table, prefix: string): Question {
  const { column, reading } = source;
  const { dataType, multiple } = reading;
  const isSurvey = table.origin === "survey";
  const title = isSurvey ? (box?.question ?? column.title) || undefined : undefined;
  const name = isSurvey ? nameOf(column, box, table) : column.header;
  const ownId = !isSurvey && isList(name) ? name : prefix + (name || `column-${column.index + 1}`);
  const { filterId } = column.override;
  return {
    wantedId: filterId ?? ownId,
    named: filterId !== undefined || !isSurvey,
    title,
    dataType,
    multiple,
    sources: [source],
  };
}

function nameOf(column: Column, box: TickBox | undefined, { file }: Table): string {
  if (box) return shortName(box.question);
  // Nested keys stay dotted, as they do in a participant's document.
  if (file.format.startsWith("json") && /^\S+\.\S/.test(column.name)) {
    return [
      ...column.name
        .split(".")
        .map((key) => shortName(key))
        .join("."),
    ]
      .slice(-120)
      .join("");
  }
  return shortName(column.name, column.name === column.title ? partsForId(column) : undefined);
}

/** Columns that are given one id go together. So do those of a tick-box question, under an id given to any of them. */
function mergeQuestions(answers: readonly Question[], boxes: ReadonlyMap<Column, TickBox>): Question[] {
  const columnOf = ({ sources }: Question): Column => (sources[0] as Source).column;
  const groupOf = (answer: Question): string | undefined => boxes.get(columnOf(answer))?.group;
  const givenIds = new Map(answers.filter(({ named }) => named).map((answer) => [groupOf(answer), answer.wantedId]));
  const keyOf = (answer: Question): unknown => {
    const group = groupOf(answer);
    return columnOf(answer).override.filterId ?? (group === undefined ? answer : (givenIds.get(group) ?? `\0${group}`));
  };
  return [...groupBy(answers, keyOf).values()].map((same) => {
    const lead = same.find(({ named }) => named) ?? (same[0] as Question);
    if (same.length === 1) return lead;
    const dataType = same.every((other) => other.dataType === lead.dataType) ? lead.dataType : "string";
    const title = sharedTitle(same.map(columnOf), boxes) ?? lead.title;
    return { ...lead, title, dataType, multiple: true, sources: same.flatMap(({ sources }) => sources) };
  });
}

const mostNamedInTitle = 6;

/** Tick boxes that are each headed by their option alone have no question, so their title lists them. */
function sharedTitle(columns: readonly Column[], boxes: ReadonlyMap<Column, TickBox>): string | undefined {
  const questions = columns.map((column) => boxes.get(column)?.question ?? column.variable?.inSet?.set.question);
  if (questions.includes(undefined)) return undefined;
  const different = distinctResponses(questions as string[]);
  return [...different.slice(0, mostNamedInTitle), ...(different.length > mostNamedInTitle ? ["…"] : [])].join(", ");
}

function markerWarnings(questions: readonly Question[]): string[] {
  const sources = questions.flatMap(({ sources }) => sources).filter(({ reading }) => reading.missing.size > 0);
  if (sources.length === 0) return [];
  const markers = distinct(sources.flatMap(({ reading }) => [...reading.missing])).map(quote);
  const positions = sources.slice(0, 20).map(({ column }) => `#${column.index + 1}`);
  const where = `${sources.length === 1 ? "column" : "columns"} ${positions.join(", ")}${sources.length > 20 ? " and others" : ""}`;
  return [
    `These were read as no answer in ${where}: ${markers.join(", ")}. To choose the markers, set the option missing.`,
  ];
}
