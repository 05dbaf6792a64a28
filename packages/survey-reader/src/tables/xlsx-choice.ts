import { notATable } from "../faults.ts";
import { idRank } from "../id-names.ts";
import { isFilled, type Row, sampleOf } from "./table.ts";
import { sheetRows, type Workbook } from "./xlsx-sheet.ts";

export interface Sheet {
  readonly name: string;
  readonly part: string;
  readonly hidden: boolean;
}

interface Measured {
  readonly sheet: Sheet;
  readonly hasIds: boolean;
  /** The filled cells of its first rows. */
  readonly cells: number;
}

/** An id column does not make up for being this many times shorter than another sheet. */
const mostShortfall = 10;

/** Fewer rows than this may as well be notes. */
const fewestRowsToOutweighIds = 50;

const namesCodeBook = /code ?book|^codes$|dictionary|variables|labels|choices|legend|lookup|^lists?$/i;

const mostRowsCounted = 5000;

/**
 * A visible sheet before a hidden one, then one with an id column, then the one whose first rows are fullest. A short
 * log or list with an id column gives way to a sheet that is fuller and far longer.
 */
export async function likeliestSheet(
  workbook: Workbook,
  sheets: readonly Sheet[],
): Promise<{ sheet: Sheet; others: Sheet[] }> {
  const ranked: Measured[] = [];
  for (const sheet of sheets) {
    const sample = await sampleOf(sheetRows(workbook, sheet.part));
    const cells = sample.reduce((sum, row) => sum + row.cells.filter(isFilled).length, 0);
    if (cells > 0) ranked.push({ sheet, hasIds: sample.slice(0, 5).some(namesAnIdColumn), cells });
  }
  ranked.sort((a, b) => +a.sheet.hidden - +b.sheet.hidden || +b.hasIds - +a.hasIds || b.cells - a.cells);
  const [first] = ranked;
  if (!first) throw notATable("every sheet is empty");

  const fuller = ranked.find(
    ({ sheet, cells }) => sheet.hidden === first.sheet.hidden && cells > first.cells && !namesCodeBook.test(sheet.name),
  );
  const chosen = fuller && (await isFarLonger(workbook, fuller.sheet, first.sheet)) ? fuller.sheet : first.sheet;
  return { sheet: chosen, others: ranked.map(({ sheet }) => sheet).filter((sheet) => sheet !== chosen) };
}

/** A code book names the id column too, but goes on to describe it in a sentence. */
function namesAnIdColumn({ cells }: Row, index: number): boolean {
  return (index === 0 || cells.length > 3) && cells.some((cell) => idRank(String(cell)) !== undefined);
}

async function isFarLonger(workbook: Workbook, sheet: Sheet, other: Sheet): Promise<boolean> {
  const rows = await countRows(workbook, sheet);
  return rows >= fewestRowsToOutweighIds && rows >= mostShortfall * (await countRows(workbook, other));
}

async function countRows(workbook: Workbook, { part }: Sheet): Promise<number> {
  let count = 0;
  for await (const rows of sheetRows(workbook, part)) {
    count += rows.filter(({ cells }) => cells.some(isFilled)).length;
    if (count >= mostRowsCounted) return mostRowsCounted;
  }
  return count;
}
