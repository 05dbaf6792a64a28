import { type Cell, isFilled, type Row, type Table } from "../tables/table.ts";
import { isImportIdRow, isResponseMarker } from "./exporters-rows.ts";

/** What the header says about one column. */
export interface Heading {
  /** How the report and the options name the column. */
  readonly header: string;
  /** The full question, with the option or the row of a grid that the column stands for. */
  readonly title: string;
  /** What the filter id is made from. */
  readonly name: string;
  /** Given when the header's rows set the question apart from the option. */
  readonly parts?: QuestionParts;
}

export interface QuestionParts {
  readonly question: string;
  readonly option: string;
}

const maxHeaderLength = 2000;

/** A name such as Q12_3 says nothing, and stands for another question in every survey. */
export function isQuestionCode(text: string): boolean {
  return /^(?:q|qid|v|var)\d+[a-z]?(?:[_.#]\w*)*$/i.test(text);
}

export function readHeadings(header: readonly Row[], width: number, { origin, variables }: Table): Heading[] {
  const clean = (cell: Cell = ""): string =>
    origin === "survey" ? String(cell).replace(/\s+/g, " ").slice(0, maxHeaderLength).toWellFormed() : String(cell);
  const rows = header
    .filter((row) => !isImportIdRow(row))
    .map(({ cells }) => Array.from({ length: width }, (_, index) => clean(cells[index])));
  const [top = Array<string>(width).fill(""), second] = rows;
  if (variables) return top.map((code, index) => codedHeading(code, clean(variables[index]?.label) || code));
  if (!second) return top.map((text) => ({ header: text, title: text, name: text }));
  const isCoded = top.some(isQuestionCode) && top.every((text, index) => isFilled(text) || !isFilled(second[index]));
  if (isCoded || header.some(isImportIdRow)) return top.map((code, index) => codedHeading(code, second[index] || code));
  return groupedHeadings(rows);
}

function codedHeading(code: string, text: string): Heading {
  const title = text.replace(/\s*[-–] Selected Choice\b/i, "");
  return { header: code, title, name: isQuestionCode(code) ? title : code };
}

/** A blank cell carries on the one to its left, as a merged cell does, until a row above starts something new. */
function groupedHeadings(rows: readonly string[][]): Heading[] {
  const lowest = rows.at(-1) as string[];
  let previous: string[] = [];
  const paths = lowest.map((_, index) => {
    const own = rows.map((row) => row[index] ?? "");
    const firstOwn = own.findIndex(isFilled);
    previous = own.map((text, level) => (level < firstOwn ? (previous[level] ?? "") : text));
    return [...new Set(previous.filter((text) => text !== "" && !isResponseMarker(text)))];
  });
  const lowestNamesEveryColumn =
    new Set(lowest).size === lowest.length && lowest.every((text) => text !== "" && !isResponseMarker(text));
  return paths.map((path, index): Heading => {
    const title = path.join(" - ");
    if (path.length < 2) return { header: title, title, name: title };
    const parts = { question: path.slice(0, -1).join(" - "), option: path.at(-1) as string };
    const isOnlyOption = [paths[index - 1], paths[index + 1]].every((neighbour) => neighbour?.[0] !== path[0]);
    // "Demographics" above "Age" is a section, and "years" below "Age" is a unit: neither belongs in the id.
    const isSection = lowestNamesEveryColumn && !readsAsQuestion(parts.question);
    if (isSection) return { header: title, title, name: parts.option, parts };
    return { header: title, title, name: isOnlyOption ? parts.question : title, parts };
  });
}

/** It has a question mark, or at least four words. */
function readsAsQuestion(text: string): boolean {
  return /\?|(?:\S+ ){3}/.test(text);
}
