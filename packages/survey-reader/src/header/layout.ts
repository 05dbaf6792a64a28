import { invalidFile, invalidOption, linesOf, notATable } from "../faults.ts";
import type { ImportOptions } from "../options.ts";
import { isGrid, type Row, type Table } from "../tables/table.ts";
import { dataShare, namesIds } from "./evidence.ts";
import { isExportersRow } from "./exporters-rows.ts";
import { findHeaderHeight, maxHeaderRows } from "./height.ts";
import { findHeaderStart } from "./start.ts";

export interface Layout {
  readonly header: readonly Row[];
  /** The data starts after this line. */
  readonly lastHeaderLine: number;
  readonly width: number;
  readonly warnings: readonly string[];
}

/** With more than this share of answers in it, the first row cannot be a header. */
const mostDataInOnlyHeader = 0.5;

/** Finds the header among the first rows that are not empty. */
export function findLayout(table: Table, sample: readonly Row[], options: ImportOptions): Layout {
  const [first] = sample;
  if (!first) throw notATable("it is empty");
  if (!isGrid(table)) {
    return { header: [first], lastHeaderLine: first.line, width: first.cells.length, warnings: [] };
  }
  const { headerLine, headerRows } = options;
  const start = givenStart(sample, options) ?? findHeaderStart(sample);
  const rows = sample.slice(start);
  if (start < 0 || !rows[0]) throw invalidOption("headerLine", `No header was found from line ${headerLine} on.`);

  const header = rows.slice(0, headerRows ?? findHeaderHeight(rows));
  const measured = table.file.format === "xlsx" || header.length === 0 ? rows : header;
  const width = Math.max(...measured.map(({ cells }) => cells.length));
  if (headerRows === undefined && headerLine === undefined) refuseHeaderless(rows);
  if (width === 1 && !options.delimiter && !options.idColumn) refuseProse(rows);

  const warnings: string[] = [];
  if (start > 0 && !headerLine) {
    const titles = linesOf(sample.slice(0, start));
    warnings.push(
      `What stands above the header was left out (${titles}). If that is wrong, set the option headerLine.`,
    );
  }
  if (headerRows === undefined && header.length > 1 && !header.some(isExportersRow)) {
    warnings.push(`The header was read from ${linesOf(header)}. If that is wrong, set the option headerRows.`);
  }
  return { header, lastHeaderLine: header.at(-1)?.line ?? rows[0].line - 1, width, warnings };
}

function givenStart(sample: readonly Row[], { headerLine, headerRows }: ImportOptions): number | undefined {
  if (headerLine) return sample.findIndex(({ line }) => line >= headerLine);
  return headerRows === 0 ? 0 : undefined;
}

function refuseHeaderless(rows: readonly Row[]): void {
  const [first] = rows as [Row];
  const isKnownHeader = namesIds(first) || rows.slice(0, maxHeaderRows).some(isExportersRow);
  if (isKnownHeader || dataShare(rows) <= mostDataInOnlyHeader) return;
  throw invalidFile(
    `Line ${first.line} looks like a row of answers, so the file seems to have no header.`,
    "Add a row of column names, or set the option headerRows: 0 for no header, 1 if that line is the header.",
  );
}

/** Any text can be read as one column, so one column must look like ids or short answers. */
function refuseProse(rows: readonly Row[]): void {
  const [header = "", ...answers] = rows.map(({ cells }) => String(cells[0]));
  const isShort = (text: string): boolean => text.split(/\s+/).length <= 3;
  const hasHeader = isShort(header) || header.endsWith("?");
  const hasShortAnswers = answers.filter(isShort).length > answers.length / 2;
  if (namesIds(rows[0] as Row) || (hasHeader && hasShortAnswers)) return;
  throw notATable(
    "no comma, semicolon, tab or pipe divides it into columns (for another mark, set the option delimiter)",
  );
}
