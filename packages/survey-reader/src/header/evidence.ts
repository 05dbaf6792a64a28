import { responseKey } from "@eligo/schema";
import { parseDate } from "../cells/dates.ts";
import { isMissingMarker } from "../cells/missing.ts";
import { isCode, isSymbolUnit, parseNumber } from "../cells/numbers.ts";
import { idRank } from "../id-names.ts";
import { type Cell, isFilled, type Row } from "../tables/table.ts";

// What tells a row of a header from a row of answers.

/** A row with a greater `dataShare` than this is taken for a participant. */
export const mostDataInHeader = 0.3;

/** The share of the first row's cells that are numbers or dates above their like, or recur among other answers. */
export function dataShare([row, ...rest]: readonly Row[]): number {
  if (!row) return 0;
  const below = rest.filter((other) => !isSameRow(row, other));
  const indexes = filledIndexes(row);
  const data = indexes.filter((index) => {
    const cell = row.cells[index];
    if (isYear(cell)) return below.some(({ cells }) => isYear(cells[index]));
    if (isValue(cell)) return below.length === 0 || holdsValues(below, index);
    const keys = new Set(below.map(({ cells }) => responseKey(String(cells[index] ?? ""))).filter(Boolean));
    return isMissingMarker(String(cell)) || (keys.size > 1 && keys.has(responseKey(String(cell))));
  });
  return data.length / indexes.length;
}

export function holdsValues(rows: readonly Row[], index: number): boolean {
  const cells = rows
    .slice(0, 50)
    .map((row) => row.cells[index])
    .filter(isFilled);
  return cells.filter(isValue).length > cells.length / 2;
}

/** Whether the rows below repeat a few choices in this column, and this row has none of them. */
export function isForeignToChoices(row: Row, below: readonly Row[], index: number): boolean {
  const keyIn = ({ cells }: Row): string => responseKey(String(cells[index] ?? ""));
  const given = below.map(keyIn).filter(Boolean);
  const choices = new Set(given);
  return given.length >= 4 && choices.size <= given.length / 2 && !choices.has(keyIn(row));
}

/** Whether a row names groups of the columns below, unlike a title or a line such as `Exported:, 2024-01-31`. */
export function namesGroups(row: Row, next: Row): boolean {
  const indexes = filledIndexes(row);
  const [first = 0] = indexes;
  if (row.cells.some((cell) => isValue(cell) || String(cell).endsWith(":"))) return false;
  const standsAboveBlank = indexes.some((index) => !isFilled(next.cells[index]));
  if (standsAboveBlank) return indexes.length > 1;
  const isIndented = first > (filledIndexes(next)[0] ?? 0);
  const hasGaps = indexes.some((index, count) => index > first + count);
  return isIndented || hasGaps;
}

/** A number, a code or a date. */
export function isValue(cell: Cell | undefined): boolean {
  if (typeof cell !== "string") return cell !== undefined;
  const unit = parseNumber(cell)?.unit;
  return unit === "" || isSymbolUnit(unit ?? "") || isCode(cell) || parseDate(cell, 2099) !== undefined;
}

function isYear(cell: Cell | undefined): boolean {
  return /^(?:19|20)\d\d$/.test(String(cell));
}

export function namesIds({ cells }: Row): boolean {
  return cells.some((cell) => idRank(String(cell)) !== undefined);
}

export function filledIndexes({ cells }: Row): number[] {
  return cells.flatMap((cell, index) => (isFilled(cell) ? [index] : []));
}

export function isSameRow(a: Row, b: Row): boolean {
  return (
    a.cells.every((cell, index) => cell === (b.cells[index] ?? "")) &&
    filledIndexes(a).length === filledIndexes(b).length
  );
}
