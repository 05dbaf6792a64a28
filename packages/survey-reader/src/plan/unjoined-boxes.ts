import { type Catalogue, groupBy, isBuiltIn, quote, responseKey } from "@eligo/schema";
import type { Column } from "../columns/column.ts";
import { withoutMarkup } from "../header/markup.ts";
import { partsAtHyphen, partsOf } from "../header/parts.ts";
import type { UnjoinedBoxes } from "../report.ts";
import type { Warnings } from "../warnings.ts";
import { askings } from "./askings.ts";
import { isSameQuestion, shortName } from "./names.ts";
import type { Question } from "./plan.ts";
import { holdsMarks, soleValue } from "./tick-boxes.ts";

interface Run {
  /** Empty for columns that are each headed by their option alone. */
  readonly question: string;
  readonly columns: Column[];
}

/**
 * Points out columns that may be the options of one question. The file does not settle that, since a grid of Yes and No
 * looks the same, and SPSS declares sets for analysis too.
 */
export function findUnjoinedBoxes(
  filterIds: ReadonlyMap<Question, string>,
  catalogue: Catalogue,
  prefix: string,
  warnings: Warnings,
): UnjoinedBoxes[] {
  const columns = columnsOnTheirOwn([...filterIds.keys()]).sort((a, b) => a.index - b.index);
  const runs = [...declaredSets(columns), ...neighbours(columns).flatMap(eachAsking)]
    .filter((run) => run.columns.length > 1)
    .sort((a, b) => firstPosition(a) - firstPosition(b));
  const taken = new Set(filterIds.values());
  const found = runs.map((run) => {
    const wanted = prefix + (shortName(run.question) || "options");
    let filterId = wanted;
    for (let number = firstPosition(run); taken.has(filterId) || !isFreeFor(run, filterId, catalogue); number++) {
      filterId = `${wanted}-${number}`;
    }
    taken.add(filterId);
    const question = withoutMarkup(run.question) || undefined;
    return { columns: run.columns.map(({ index }) => index + 1), question, filterId };
  });
  if (found[0]) warnOfRuns(runs, found[0].filterId, warnings);
  return found;
}

/** The columns that are no tick boxes, and whose ticks are not gathered in a list such as "crops" for "crops/rice". */
function columnsOnTheirOwn(questions: readonly Question[]): Column[] {
  const sources = questions.flatMap(({ sources }) => sources);
  const lists = sources.filter(({ reading }) => reading.details.split === " ").map(({ column }) => `${column.header}/`);
  return sources
    .filter(({ reading }) => reading.details.option === undefined)
    .map(({ column }) => column)
    .filter(({ header }) => !lists.some((list) => header.startsWith(list)));
}

/** A filter's answers may be replaced only by those to the same question, which a run without one cannot show. */
function isFreeFor({ question }: Run, filterId: string, catalogue: Catalogue): boolean {
  const filter = catalogue.get(filterId);
  if (!filter) return !isBuiltIn(filterId);
  const title = filter.inferred.title ?? filter.declared.title;
  return !filter.removed && question !== "" && title !== undefined && isSameQuestion(question, title);
}

function firstPosition({ columns }: Run): number {
  return (columns[0] as Column).index + 1;
}

function warnOfRuns(runs: readonly Run[], filterId: string, warnings: Warnings): void {
  const example = JSON.stringify(
    Object.fromEntries(rangesOf(runs[0] as Run).map((range) => [range, { filterId, tickBox: true }])),
  );
  const advice =
    runs.length === 1
      ? `To join them, set the option columns to ${example}.`
      : `To join the first, set the option columns to ${example}, and so on for the others.`;
  for (const run of runs) {
    const question = run.question ? `one question, ${quote(withoutMarkup(run.question))}` : "one question";
    const ranges = rangesOf(run).join(", ");
    warnings.addFor(run.columns[0] as Column, {
      one: `and its neighbours (${ranges}) look like the tick boxes of ${question}, but each became its own filter`,
      several: "each begin what looks like the tick boxes of one question, but every box became its own filter",
      detail: ranges,
      advice,
    });
  }
}

/** Such as `#2-#4` and `#7`. A column in a gap may hold anything, so no range covers it. */
function rangesOf({ columns }: Run): string[] {
  const unbroken = groupBy(columns.entries(), ([place, { index }]) => index - place);
  return Array.from(unbroken.values(), (some) => {
    const names = some.map(([, { index }]) => `#${index + 1}`);
    return names.length === 1 ? names.join() : `${names[0]}-${names.at(-1)}`;
  });
}

function isUncorrected({ override }: Column): boolean {
  return Object.keys(override).length === 0;
}

function declaredSets(columns: readonly Column[]): Run[] {
  const bySet = groupBy(columns.filter(isUncorrected), ({ variable }) => variable?.inSet?.set);
  return [...bySet].flatMap(([set, members]) => (set ? [{ question: set.question, columns: members }] : []));
}

function neighbours(columns: readonly Column[]): Run[] {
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

function eachAsking({ question, columns }: Run): Run[] {
  const options = columns.map((column) => ({ column, option: partsOf(column)?.option ?? column.title }));
  return askings(options).map((asking) => ({ question, columns: asking.map(({ column }) => column) }));
}

function questionIfBox(column: Column): string | undefined {
  const { title, variable } = column;
  if (!isUncorrected(column) || variable?.inSet) return undefined;
  if (responseKey(soleValue(column) ?? "") === responseKey(title) && title !== "") return "";
  if (!holdsMarks(column, true)) return undefined;
  return (partsOf(column) ?? partsAtHyphen(title))?.question ?? /^(Q\d+|Answer\.\w+)[_.]\w+$/i.exec(title)?.[1];
}
