import { idRank } from "../id-names.ts";
import { isFilled, type Row } from "../tables/table.ts";
import {
  dataShare,
  filledIndexes,
  holdsValues,
  isForeignToChoices,
  isSameRow,
  isValue,
  mostDataInHeader,
  namesGroups,
} from "./evidence.ts";
import { isImportIdRow, isResponseMarker } from "./exporters-rows.ts";
import { isQuestionCode } from "./headings.ts";

export const maxHeaderRows = 3;

/** With fewer rows than this, a participant may well be the only one to give each of their answers. */
const fewestRowsToKnowChoices = 10;

/** A row that is either the next row of the header or the first participant, and what can be seen about it. */
interface Candidate {
  readonly row: Row;
  readonly above: Row;
  readonly below: readonly Row[];
  /** The first column that the data fills, which usually holds ids or times. */
  readonly keyColumn: number;
  /** The row leaves that column blank, though the rows below fill it. */
  readonly lacksKey: boolean;
  /** The columns with answers that the header has not named so far. */
  readonly unnamed: readonly number[];
  readonly fillsUnnamed: boolean;
  /** The columns where the row has words, and the rows below have numbers or dates. */
  readonly wordsAboveValues: readonly number[];
  /** The columns where the rows below repeat a few choices, and the row has none of them. */
  readonly foreignToChoices: readonly number[];
  readonly dataShare: number;
}

/** How many of these rows, from the first, are the header. */
export function findHeaderHeight(rows: readonly Row[]): number {
  const importIds = rows.slice(1, maxHeaderRows).findIndex(isImportIdRow);
  if (importIds >= 0) return importIds + 2;
  let height = 1;
  while (height < maxHeaderRows && height + 1 < rows.length && continuesHeader(candidateAt(rows, height))) height++;
  return height;
}

function candidateAt(rows: readonly Row[], height: number): Candidate {
  const header = rows.slice(0, height);
  const row = rows[height] as Row;
  const below = rows.slice(height + 1);
  const [keyColumn = 0] = filledIndexes(below.at(-1) as Row);
  const used = [...new Set(below.flatMap(filledIndexes))];
  const unnamed = used.filter((index) => index !== keyColumn && isUnnamed(header, index));
  const filled = filledIndexes(row);
  return {
    row,
    above: header.at(-1) as Row,
    below,
    keyColumn,
    lacksKey: !isFilled(row.cells[keyColumn]) && below.slice(1).every(({ cells }) => isFilled(cells[keyColumn])),
    unnamed,
    fillsUnnamed: unnamed.length > 0 && unnamed.every((index) => isFilled(row.cells[index])),
    wordsAboveValues: filled.filter((index) => !isValue(row.cells[index]) && holdsValues(below, index)),
    foreignToChoices: filled.filter((index) => isForeignToChoices(row, below, index)),
    dataShare: dataShare(rows.slice(height)),
  };
}

/** Blank, or the same as its neighbour all the way down, as when merged cells are written out. */
function isUnnamed(header: readonly Row[], index: number): boolean {
  return header.every(({ cells }) => !isFilled(cells[index]) || cells[index] === cells[index - 1]);
}

/** Taking a participant for a header loses them, so every test here needs something that no row of data has. */
function continuesHeader(candidate: Candidate): boolean {
  const { row, above, keyColumn, lacksKey, fillsUnnamed } = candidate;
  if (lacksKey && row.cells.some(isResponseMarker)) return true;
  if (lacksKey && fillsUnnamed) return isOptionsBesideBlankKey(candidate);
  if (candidate.dataShare > mostDataInHeader) return false;
  if (idRank(String(row.cells[keyColumn] ?? "")) !== undefined) return !isSameRow(row, above);
  if (hasQuestionsUnderCodes(candidate)) return candidate.dataShare === 0;
  if (isNamesUnderSections(candidate)) return true;
  if (candidate.dataShare > 0) return false;
  return isUnits(candidate) || isOptionsUnderQuestions(candidate) || isLabelsUnderNames(candidate);
}

/** `,Cat,Dog` under `id,Pets,`. A ticked option repeats its name, so the row may well look like data. */
function isOptionsBesideBlankKey({ dataShare, wordsAboveValues, unnamed }: Candidate): boolean {
  return dataShare < 0.5 || wordsAboveValues.length > 0 || unnamed.length > 1;
}

/** `Your town?,Do you smoke?` under `Q1,Q2`. One question alone could be a participant's answer. */
function hasQuestionsUnderCodes({ row, above, wordsAboveValues }: Candidate): boolean {
  const questions = filledIndexes(row).filter(
    (index) => isQuestionCode(String(above.cells[index])) && String(row.cells[index]).includes("?"),
  );
  return questions.length > 1 || (questions.length === 1 && wordsAboveValues.length > 0);
}

/** `id,Age,Town` under `,About you,`. */
function isNamesUnderSections({ row, above, keyColumn, fillsUnnamed }: Candidate): boolean {
  return fillsUnnamed && !isFilled(above.cells[keyColumn]) && namesGroups(above, row);
}

/** `,years,cm` above `a,31,180`. One word among numbers could be a participant's slip. */
function isUnits({ wordsAboveValues, keyColumn, lacksKey, fillsUnnamed }: Candidate): boolean {
  if (wordsAboveValues.length === 0) return false;
  return lacksKey || fillsUnnamed || (wordsAboveValues.includes(keyColumn) && wordsAboveValues.length > 1);
}

/** `Library,Museum` under `How often do you visit?,` and above `often,never`. */
function isOptionsUnderQuestions({ fillsUnnamed, unnamed, foreignToChoices }: Candidate): boolean {
  return fillsUnnamed && foreignToChoices.length > 1 && foreignToChoices.some((index) => unnamed.includes(index));
}

/** `How old are you?,How do you travel?` under `age,commute`. Without question marks, it takes more evidence. */
function isLabelsUnderNames({ row, above, below, foreignToChoices, wordsAboveValues }: Candidate): boolean {
  const labels = row.cells.filter(isFilled);
  if (above.cells.some((name) => /\s/.test(String(name))) || new Set(labels).size < labels.length) return false;
  const asks = ({ cells }: Row, index: number): boolean => /\S\s.*[?？]|.？/.test(String(cells[index]).slice(0, 1000));
  const questions = filledIndexes(row).filter((index) => asks(row, index) && !below.some((one) => asks(one, index)));
  const unlikeAnswers = new Set([...foreignToChoices, ...wordsAboveValues]).size;
  if (questions.length > 1 || (questions.length === 1 && unlikeAnswers > 1)) return true;
  return unlikeAnswers > 2 && below.length >= fewestRowsToKnowChoices;
}
