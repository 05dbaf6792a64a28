import { sum } from "@eligo/schema";
import { parseNumber } from "../cells/numbers.ts";
import { idRank } from "../id-names.ts";
import { type Cell, isFilled, type Row } from "../tables/table.ts";
import { filledIndexes } from "./evidence.ts";
import type { Layout } from "./layout.ts";

const totalLabel = /^(?:(?:grand )?totals?|sum|summe|gesamt|totale|totaal|итого|合计|合計):?$/i;

/** Unlike a total's label, each of these could also be an answer or a name. */
const statisticLabel =
  /^(?:averages?|avg|mean|median|mode|count|std?\.? ?dev\w*|sd|standard deviation|variance|min|max|m(?:in|ax)imum|mittelwert|durchschnitt|moyenne|promedio|m[eé]dia|gemiddelde|среднее|平均)[.:]?$/i;

const mostFooterRows = 50;
const rowsRemembered = 100;
/** If more participants than this lack a key, a row without one is nothing unusual. */
const greatestShareWithoutKey = 0.1;

/**
 * Finds the totals, averages and notes below a table. A row that could be one is held back until a participant follows
 * it, or the file ends.
 */
export class Footer {
  private held: Row[] = [];
  /** The last participants, which show what the columns usually hold. */
  private readonly above: Row[] = [];
  /** The column of ids, or else the first that is filled, which usually holds a time. */
  private keyColumn: number | undefined;
  private participants = 0;
  private withoutKey = 0;
  private readonly width: number;

  constructor({ header, width }: Layout) {
    this.width = width;
    const named = header.map(({ cells }) => cells.findIndex((cell) => idRank(String(cell)) !== undefined));
    this.keyColumn = named.find((index) => index >= 0);
  }

  /** Takes the next row, and gives the rows that are now known to be participants. */
  add(row: Row): Row[] {
    const mayEnd = this.above.length > 0 && this.held.length < mostFooterRows;
    if (mayEnd && (this.isTotalOrNote(row) || this.mayBeCalculated(row))) {
      this.held.push(row);
      return [];
    }
    this.remember(row);
    return [...this.held.splice(0), row];
  }

  private remember(participant: Row): void {
    const { above } = this;
    if (above.push(participant) > 2 * rowsRemembered) above.splice(0, rowsRemembered);
    if (++this.participants < 2) return;
    // The key is chosen from two rows, since the first may be one that lacks it.
    const uncounted = this.participants === 2 ? above : [participant];
    this.keyColumn ??= Math.min(...above.map(({ cells }) => cells.findIndex(isFilled)));
    for (const { cells } of uncounted) if (!isFilled(cells[this.keyColumn])) this.withoutKey++;
  }

  /** Decides about the rows that were still held when the file ended. */
  finish(): { participants: Row[]; footer: Row[] } {
    const { held } = this;
    let start = held.findIndex((row) => this.isTotalOrNote(row) || this.isCalculated(row));
    if (start < 0) return { participants: held, footer: [] };
    // An average can happen to be a whole number.
    while (start > 0 && this.isSparse(held[start - 1] as Row)) start--;
    return { participants: held.slice(0, start), footer: held.slice(start) };
  }

  private isTotalOrNote({ cells }: Row): boolean {
    const label = cells.find(isFilled);
    if (typeof label !== "string") return false;
    if (totalLabel.test(label)) return cells.every((cell) => cell === label || !/\p{L}/u.test(String(cell)));
    const standsAlone = this.width > 2 && label === cells[0] && !cells.slice(1).some(isFilled);
    return standsAlone && /\S \S+ \S|: /.test(label);
  }

  /** Numbers with at most one label, and nothing but a statistic's name where participants have an id or a time. */
  private mayBeCalculated({ cells }: Row): boolean {
    const { keyColumn, above } = this;
    if (keyColumn === undefined || above.length < 2) return false;
    if (this.withoutKey > greatestShareWithoutKey * this.participants) return false;
    const key = cells[keyColumn];
    if (isFilled(key) && !statisticLabel.test(String(key))) return false;
    if (isFilled(key) && !above.every((other) => /\d|^$/.test(String(other.cells[keyColumn] ?? "")))) return false;
    const filled = cells.filter(isFilled);
    const labels = filled.filter((cell) => numberIn(cell) === undefined);
    return labels.length <= 1 && labels.length < filled.length;
  }

  /** A participant may lack an id, so leaving a row out takes a further sign. */
  private isCalculated(row: Row): boolean {
    const isNew = (cell: Cell, index: number): boolean => !this.above.some(({ cells }) => cells[index] === cell);
    if (row.cells.some((cell, index) => statisticLabel.test(String(cell)) && isNew(cell, index))) return true;
    const followsGap = row.line > (this.above.at(-1) as Row).line + this.held.indexOf(row) + 1;
    if (followsGap && this.isSparse(row)) return true;
    const hasWords = row.cells.some((cell) => isFilled(cell) && numberIn(cell) === undefined);
    return (!hasWords || this.isSparse(row)) && row.cells.some((cell, index) => this.isUnlikeColumn(cell, index));
  }

  private isSparse(row: Row): boolean {
    return this.above.every((other) => filledIndexes(row).length <= filledIndexes(other).length / 2);
  }

  /** Whether a number is the sum of those above it, or lies among them with more decimals, as an average does. */
  private isUnlikeColumn(cell: Cell, index: number): boolean {
    const number = numberIn(cell);
    const others = this.above.flatMap(({ cells }) => numberIn(cells[index]) ?? []);
    if (number === undefined || others.length === 0) return false;
    const decimals = (one: number): number => String(one).split(".")[1]?.length ?? 0;
    if (number < Math.max(...others)) return decimals(number) > Math.max(...others.map(decimals));
    const excess = number - sum(others);
    const remembersAll = this.above.length < rowsRemembered;
    return number > Math.max(...others) && (remembersAll ? Math.abs(excess) < 1e-6 : excess >= 0);
  }
}

function numberIn(cell: Cell | undefined): number | undefined {
  if (typeof cell !== "string") return typeof cell === "number" ? cell : undefined;
  const values = parseNumber(cell)?.values;
  return values?.["."] ?? values?.[","];
}
