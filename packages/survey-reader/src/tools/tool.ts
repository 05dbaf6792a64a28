import type { ListFormat } from "../cells/lists.ts";
import type { Column } from "../columns/column.ts";
import type { Row } from "../tables/table.ts";

/** What is known about the survey tool that wrote a file, beyond what any table shows by itself. */
export interface Tool {
  /** Missing where only the layout is certain. */
  readonly name?: string;
  /** Whether it numbers the responses of every survey from 1. */
  readonly numbersResponses?: boolean;
  /** A sentence on why it writes several rows for one person. */
  readonly whyIdsRepeat?: string;
  /** Whether a row comes from the author trying the survey out. */
  isPreview?(row: Row): boolean;
  /** What it calls a row that it doubts, such as "spam". Such a row is imported, with a warning. */
  doubtAbout?(row: Row): string | undefined;
  /** The column, from 0, that names each response. It gives the ids if no other column does. */
  readonly responseIdIndex?: number;
  /** Why one of its own columns identifies people, if it does. */
  personalKind?(column: Column): string | undefined;
  /** The column of participant ids, where the tool settles that. */
  idColumn?(columns: readonly Column[], rows: number): Column | undefined;
  /** How a column's cells are lists, where the tool settles that. */
  listFormat?(column: Column, columns: readonly Column[]): ListFormat | undefined;
}

/** The top of a file, by which a tool is recognised. */
export interface FileStart {
  /** The cells of the header's first row. */
  readonly names: readonly string[];
  readonly header: readonly Row[];
  readonly firstRow?: Row;
}

export function hasColumns(start: FileStart, ...wanted: readonly string[]): boolean {
  return wanted.every((name) => indexOfColumn(start, name) >= 0);
}

/**
 * The first column that has one of these names in any row of the header, or -1. Letter case, spaces and underscores
 * are ignored, since other programs tidy a header in those ways.
 */
export function indexOfColumn({ header }: FileStart, ...names: readonly string[]): number {
  const key = (name: unknown): string =>
    String(name)
      .toLowerCase()
      .replace(/(?<=.)[ _]/g, "");
  const wanted = new Set(names.map(key));
  const inEachRow = header.map(({ cells }) => cells.findIndex((cell) => wanted.has(key(cell))));
  return inEachRow.find((index) => index >= 0) ?? -1;
}
