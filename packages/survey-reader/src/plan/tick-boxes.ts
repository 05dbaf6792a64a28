import { distinct, groupBy, responseKey } from "@eligo/schema";
import { asksForSeveral } from "../cells/lists.ts";
import type { Column } from "../columns/column.ts";
import type { QuestionParts } from "../header/headings.ts";
import { partsAtHyphen, partsOf } from "../header/parts.ts";
import { askings } from "./askings.ts";

/** A column that stands for one option of a question with several. */
export interface TickBox extends QuestionParts {
  /** Columns with the same group are one question. */
  readonly group: string;
  /** Its cells are marks such as 1 and 0. Otherwise a ticked cell may repeat the option, even if that is "0" or "No". */
  readonly usesMarks?: boolean;
  /** Given where the file says which one value is a tick. */
  readonly tickedCell?: string;
}

const ticks = new Set("1 1.0 x true checked selected on ✓ ✔ ☑ wahr quoted".split(" "));
const yeses = new Set("yes y ja oui sí si".split(" "));
const unticked = new Set([
  ..."0 0.0 -99 false unchecked unselected off ☐ falsch no n nein non".split(" "),
  "not selected",
  "not quoted",
]);

export function isUnticked(text: string): boolean {
  return unticked.has(responseKey(text));
}

/** Which columns are tick boxes. The rows of a grid are not, since each has several different answers. */
export function findTickBoxes(columns: readonly Column[]): Map<Column, TickBox> {
  const boxes = new Map<Column, TickBox>();
  const free = columns.filter(({ override }) => override.tickBox !== false);
  const parted = free.flatMap((column) => {
    const parts = partsNamedByValue(column) ?? partsOf(column);
    return parts ? [{ column, ...parts }] : [];
  });
  for (const [group, members] of groupBy(parted, ({ question }) => responseKey(question))) {
    const usesMarks = areMarks(members);
    for (const { column, question, option } of ticked(members, usesMarks))
      boxes.set(column, { group, question, option, usesMarks });
  }
  for (const run of unlabelledRuns(free.filter((column) => !boxes.has(column)))) {
    const question = (run[0] as Column).title;
    for (const column of run)
      boxes.set(column, { group: responseKey(question), question, option: soleValue(column) ?? "" });
  }
  for (const column of free) {
    if (!column.override.tickBox || boxes.has(column)) continue;
    const box = boxByChoice(column);
    if (box) boxes.set(column, box);
  }
  return withTwinsApart(boxes);
}

/** For a column that the options call a tick box. One that holds any option of a declared set is read as it is. */
function boxByChoice(column: Column): TickBox | undefined {
  const { title, variable } = column;
  const written = partsOf(column) ?? partsAtHyphen(title);
  if (!variable?.inSet) {
    const parts = written ?? { question: title, option: title };
    return { group: responseKey(parts.question), ...parts, usesMarks: holdsBothMarks(column) };
  }
  const { set, box } = variable.inSet;
  if (!box) return undefined;
  const repeatsQuestion = box.option === title && responseKey(written?.question ?? "") === responseKey(set.question);
  const option = written && repeatsQuestion ? written.option : box.option;
  return { group: responseKey(set.question), question: set.question, option, tickedCell: box.tickedCell };
}

/** A survey may ask the same question twice, about two things, and the answers must not mix. */
function withTwinsApart(boxes: ReadonlyMap<Column, TickBox>): Map<Column, TickBox> {
  const inOrder = Array.from(boxes, ([column, box]) => ({ column, box, option: box.option }));
  inOrder.sort((a, b) => a.column.index - b.column.index);
  return new Map(
    [...groupBy(inOrder, ({ box }) => box.group).values()].flatMap((sameQuestion) =>
      askings(sameQuestion).flatMap((asking, number) =>
        asking.map(({ column, box }) => [column, { ...box, group: `${number} ${box.group}` }] as const),
      ),
    ),
  );
}

type Member = QuestionParts & { readonly column: Column };

function repeatsOption({ column, option }: Member): boolean {
  return responseKey(soleValue(column) ?? "") === responseKey(option);
}

/** Under options that are codes, a 1 beneath `pets___1` is a tick like any other, and a 0 beneath `pets___0` is none. */
function areMarks(members: readonly Member[]): boolean {
  const used = members.filter(({ column }) => column.profile.count > 0);
  const marked = used.filter(({ column }) => holdsMarks(column, false));
  if (used.some((member) => repeatsOption(member) && !marked.includes(member))) return false;
  // REDCap and KoboToolbox name a column like this, and never write the option itself.
  if (marked.some(({ column }) => /\w(?:___|\/)0$/.test(column.title))) return true;
  return marked.some((member) => holdsBothMarks(member.column) || !repeatsOption(member));
}

function ticked(members: readonly Member[], usesMarks: boolean): Member[] {
  const isLabelled = (member: Member): boolean => !usesMarks && repeatsOption(member);
  const isEmpty = ({ column }: Member): boolean => column.profile.count === 0;
  // "Other (please specify)" holds what people wrote, and so stays a filter of its own.
  const options = members.filter(
    (member) =>
      isLabelled(member) ||
      !/specify|^other\b.*text$|^other:?$/i.test(member.option) ||
      holdsMarks(member.column, true),
  );
  if (members.some(isLabelled)) return options.filter((member) => isLabelled(member) || isEmpty(member));

  const used = options.filter((member) => !isEmpty(member));
  const question = members[0]?.question ?? "";
  const several = asksForSeveral(question);
  if (!several && /how many|how often|number of|true or false|\brank|\brate\b/i.test(question)) return [];
  if (used.length === 0 || (options.length < 2 && !several)) return [];
  // Yes and No in every row make a grid. Yes or nothing is a tick.
  const yesIsTick =
    several ||
    used.every(
      ({ column }) => soleValue(column) !== undefined && !column.profile.texts().some(([text]) => isUnticked(text)),
    );
  if (used.every(({ column }) => holdsMarks(column, yesIsTick))) return options;
  const numbered = options.every((member, index) => isEmpty(member) || soleValue(member.column) === String(index + 1));
  return numbered && (several || used.some(({ column }) => column.profile.count > 2)) ? options : [];
}

function holdsBothMarks(column: Column): boolean {
  const kinds = new Set(column.profile.texts().map(([text]) => isUnticked(text)));
  return kinds.size === 2 && holdsMarks(column, false);
}

export function holdsMarks({ profile }: Column, yesIsTick: boolean): boolean {
  const isMark = (key: string): boolean =>
    ticks.has(key) || (unticked.has(key) && key !== "no") || (yesIsTick && (yeses.has(key) || key === "no"));
  return profile.complete && profile.count > 0 && profile.texts().every(([text]) => isMark(responseKey(text)));
}

/** The one thing that a column says, apart from "not ticked". */
export function soleValue({ profile }: Column): string | undefined {
  const all = profile.texts().map(([text]) => text);
  const texts = all.length > 1 ? all.filter((text) => /^(?:0|-99)$/.test(text) === false) : all;
  return profile.complete && distinct(texts.map(responseKey)).length === 1 ? texts[0]?.replace(/\s+/g, " ") : undefined;
}

/** Where the header ends in the column's one value, that settles which of its dashes comes before the option. */
function partsNamedByValue(column: Column): QuestionParts | undefined {
  const { title, parts } = column;
  const option = soleValue(column);
  if (parts || !option || title.includes("___") || !title.toLowerCase().endsWith(option.toLowerCase()))
    return undefined;
  const question = /^(.+?)(?: [-–—] |: |[_/]+|(?<=\?) ?-? ?)$/.exec(title.slice(0, -option.length))?.[1];
  return question ? { question: question.trim(), option } : undefined;
}

/** Neighbours under one header, repeated or left blank, that each hold one value of their own. */
function unlabelledRuns(columns: readonly Column[]): Column[][] {
  const runs: Column[][] = [];
  for (const column of columns) {
    const run = runs.at(-1);
    const follows = run?.at(-1)?.index === column.index - 1 && (column.title === "" || column.title === run[0]?.title);
    if (follows) run.push(column);
    else runs.push([column]);
  }
  return runs
    .filter(([first]) => first?.title !== "")
    .map((run) => run.filter(({ profile }, index) => profile.count > 0 || index === 0))
    .filter((run) => {
      const used = run.filter(({ profile }) => profile.count > 0);
      const values = used.map(soleValue);
      const isOption = (value: string | undefined): boolean =>
        value !== undefined && /\p{L}/u.test(value) && !isUnticked(value);
      return (
        used.length > 1 &&
        values.every(isOption) &&
        distinct(values).length === values.length &&
        used.some(({ profile }) => profile.count > 1)
      );
    });
}
