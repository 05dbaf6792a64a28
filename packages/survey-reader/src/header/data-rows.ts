import { invalidFile, Lines, linesOf } from "../faults.ts";
import { isFilled, isGrid, type OnRead, type Row, type Table } from "../tables/table.ts";
import type { Warnings } from "../warnings.ts";
import { isSameRow } from "./evidence.ts";
import { Footer } from "./footer.ts";
import type { Layout } from "./layout.ts";

/** The rows that hold participants. Once they are all read, `warnings` has gained what was odd about the rest. */
export async function* dataRows(
  table: Table,
  layout: Layout,
  warnings: Warnings,
  onRead?: OnRead,
): AsyncGenerator<Row[]> {
  const { header, lastHeaderLine, width } = layout;
  const delimited = table.file.format === "csv";
  const typedByPeople = isGrid(table);
  const repeats = new Lines();
  const short = new Lines();
  const swallowed = new Lines();
  let count = 0;
  let padded = 0;
  let firstPadded: Row | undefined;
  const ending = typedByPeople ? new Footer(layout) : undefined;
  const noted = (rows: Row[]): Row[] => {
    count += rows.length;
    for (const row of delimited ? rows : []) {
      if (row.cells.length < width) short.add(row.line);
      if (typedByPeople && holdsWholeRows(row, table.file.delimiter as string)) swallowed.add(row.line);
    }
    return rows;
  };
  for await (const batch of table.rows(onRead)) {
    const rows: Row[] = [];
    for (const row of batch) {
      if (row.line <= lastHeaderLine || !row.cells.some(isFilled)) continue;
      if (typedByPeople && width > 1 && repeatsHeader(row, header, repeats.count > 0)) {
        repeats.add(row.line);
        continue;
      }
      if (row.cells.length > width) {
        if (row.cells.slice(width).some(isFilled)) throw tooManyCells(row, width);
        padded++;
        firstPadded ??= row;
      }
      rows.push(...(ending?.add(row) ?? [row]));
    }
    yield noted(rows);
  }
  const { participants = [], footer = [] } = ending?.finish() ?? {};
  yield noted(participants);
  // A spare delimiter on every line is a habit. On a few, it is a comma in an answer that pushed the cells along.
  if (firstPadded && padded <= count / 2) throw tooManyCells(firstPadded, width);
  if (repeats.count > 0) warnings.add(`The header occurs again, and was left out (${repeats}).`);
  if (footer.length > 0) {
    const advice = "If such a row is a participant, fill in its id or its first column.";
    warnings.add(`Totals, averages or notes below the table were left out (${linesOf(footer)}). ${advice}`);
  }
  if (short.count > 0)
    warnings.add(
      `Some rows have fewer cells than the header; the last were read as blank (${short}). Check that the file is whole.`,
    );
  if (swallowed.count > 0) warnings.add(`A quoted cell seems to hold whole rows; check its quotes (${swallowed}).`);
}

/** A lower header row can equal a participant's ticks, so it counts only once the top one has come again. */
function repeatsHeader(row: Row, header: readonly Row[], topRepeated: boolean): boolean {
  return header.some((other, level) => (level === 0 || topRepeated) && isSameRow(row, other));
}

/** An unclosed quote that a later one happens to close leaves a valid file, with rows inside one cell. */
function holdsWholeRows({ cells }: Row, delimiter: string): boolean {
  const least = Math.max(cells.length - 1, 2);
  return cells.some(
    (cell) =>
      typeof cell === "string" &&
      cell.includes("\n") &&
      cell.split(delimiter).length - cell.split(`${delimiter} `).length >= least,
  );
}

function tooManyCells({ line, cells }: Row, width: number): Error {
  return invalidFile(
    `The row on line ${line} has ${cells.length} cells, but the header has ${width}.`,
    "Put quotes around a cell that holds the delimiter, or set the option delimiter or headerLine.",
  );
}
