import type { Response } from "@eligo/schema";
import type { FileReport } from "../report.ts";

/** Text is still to be interpreted. A number, a boolean or a list was typed as such in the file. Blank is `""`. */
export type Cell = Response | readonly Response[];

export interface Row {
  /** The line on which the row starts, or its number in a sheet. */
  readonly line: number;
  readonly cells: readonly Cell[];
}

/** Any kind of file as rows of cells, header and titles included. */
export interface Table {
  readonly file: FileReport;
  /** An export's cells and ids are taken exactly as they are. Documents name exact filter ids, and nothing more. */
  readonly origin: "survey" | "documents" | "export";
  readonly warnings: readonly string[];
  /** What a statistics file says about each column, besides its name. */
  readonly variables?: readonly Variable[];
  /** Reads the file again from its start, in batches. `onRead` is told the share that has been read. */
  rows(onRead?: OnRead): AsyncIterable<Row[]>;
}

export interface Variable {
  readonly label: string;
  /** Given if some of its codes have labels. Its cells then hold those labels, each of which is one whole answer. */
  readonly valueLabels?: ValueLabels;
  readonly inSet?: SetMember;
}

export interface ValueLabels {
  codeOf(label: string): string | number | undefined;
  labelOf(code: string | number): string | undefined;
}

/** A variable's part in a question with several answers, which SPSS calls a multiple response set. */
export interface SetMember {
  /** Shared by the members. */
  readonly set: { readonly question: string };
  /** Given if the variable stands for one option. Otherwise it holds any one of the chosen options. */
  readonly box?: { readonly option: string; readonly tickedCell: string };
}

export type OnRead = (share: number) => void;

/** The most that a sheet can have. */
export const maxColumns = 16_384;

/** Bounds the memory that one row can take, whatever the file holds. */
export const maxRowBytes = 16 * 2 ** 20;

const sampleRows = 200;

/** Whether a person may have laid it out, with titles, several header rows or totals. Any other starts with its names. */
export function isGrid({ origin, file }: Table): boolean {
  return origin === "survey" && (file.format === "csv" || file.format === "xlsx");
}

export function isFilled(cell: Cell | undefined): cell is Cell {
  return cell !== undefined && cell !== "";
}

/** The first rows that are not empty. */
export async function sampleOf(batches: AsyncIterable<Row[]>): Promise<Row[]> {
  const sample: Row[] = [];
  for await (const rows of batches) {
    for (const row of rows) if (row.cells.some(isFilled)) sample.push(row);
    if (sample.length >= sampleRows) break;
  }
  return sample.slice(0, sampleRows);
}

export function commonest<Item>(items: readonly Item[]): { item: Item; count: number } | undefined {
  const counts = new Map<Item, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return [...counts].map(([item, count]) => ({ item, count })).sort((a, b) => b.count - a.count)[0];
}
