import { quote, responseKey } from "@eligo/schema";
import type { Column } from "../columns/column.ts";
import { partsOf } from "../header/headings.ts";
import type { UnjoinedBoxes } from "../report.ts";
import type { Warnings } from "../warnings.ts";
import { shortName } from "./names.ts";
import { holdsMarks, partsAtHyphen, soleValue } from "./tick-boxes.ts";

interface Run {
  /** Empty for columns that are each headed by their option alone. */
  readonly question: string;
  readonly columns: Column[];
}

/**
 * Points out neighbouring columns that may be the options of one question, where the file does not settle that: a grid
 * of Yes and No looks the same. `columns` are those that became a filter each.
 */
export function findUnjoinedBoxes(columns: readonly Column[], prefix: string, warnings: Warnings): UnjoinedBoxes[] {
  const runs = runsOf(columns).filter((run) => run.columns.length > 1);
  const takenIds = new Set<string>();
  const found = runs.map((run) => {
    const wanted = prefix + (shortName(run.question) || "options");
    // Columns with one id become one filter, so two runs must not be offered the same.
    const filterId = takenIds.has(wanted) ? `${wanted}-${(run.columns[0] as Column).index + 1}` : wanted;
    takenIds.add(filterId);
    return { columns: run.columns.map(({ index }) => index + 1), question: run.question || undefined, filterId };
  });
  if (found[0]) warnOfRuns(runs, found[0].filterId, warnings);
  return found;
}

function warnOfRuns(runs: readonly Run[], firstId: string, warnings: Warnings): void {
  const example = JSON.stringify({ [rangeOf(runs[0] as Run)]: { filterId: firstId, tickBox: true } });
  const advice =
    runs.length === 1
      ? `To join them, set the option columns to ${example}.`
      : `To join the first, set the option columns to ${example}, and so on for the others.`;
  for (const run of runs) {
    const question = run.question ? `one question, ${quote(run.question)}` : "one question";
    warnings.addFor(run.columns[0] as Column, {
      one: `and its neighbours (${rangeOf(run)}) look like the tick boxes of ${question}, but each became its own filter`,
      several: "each begin what looks like the tick boxes of one question, but every box became its own filter",
      detail: rangeOf(run),
      advice,
    });
  }
}

function rangeOf({ columns }: Run): string {
  return [columns[0], columns.at(-1)].map((column) => `#${(column as Column).index + 1}`).join("-");
}

function runsOf(columns: readonly Column[]): Run[] {
  const runs: Run[] = [];
  let previous: Column | undefined;
  for (const column of columns) {
    const question = questionIfBox(column);
    const run = runs.at(-1);
    // An option that nobody chose is an empty column, which is not among these. So a gap does not end a run.
    if (run && run.question === question && run.columns.at(-1) === previous) run.columns.push(column);
    else if (question !== undefined) runs.push({ question, columns: [column] });
    previous = column;
  }
  return runs;
}

function questionIfBox(column: Column): string | undefined {
  const { title, override } = column;
  if (Object.keys(override).length > 0) return undefined;
  if (responseKey(soleValue(column) ?? "") === responseKey(title) && title !== "") return "";
  if (!holdsMarks(column, true)) return undefined;
  return (partsOf(column) ?? partsAtHyphen(title))?.question ?? /^(Q\d+|Answer\.\w+)[_.]\w+$/i.exec(title)?.[1];
}
