import { type Audience, and, not, type Range, range } from "@eligo/client";

/** A number or a date. */
export type Edge = number | string;

/** From one edge up to, but not including, the next. */
export interface Band {
  readonly from?: Edge | null;
  readonly below?: Edge | null;
}

/** These are counted in whole numbers, so "30 to 44" leaves no gap before 45. */
const wholeFilters = ["age", "approval-count"];

export function bandName(filterId: string, { from, below }: Band): string {
  if (typeof (from ?? below) === "string") return dateBandName({ from, below });
  if (from == null) return below == null ? "Any" : `Under ${below}`;
  if (below == null) return `${from} and over`;
  if (!wholeFilters.includes(filterId)) return `${from} to under ${below}`;
  const last = lastWhole(below);
  return from === last ? String(from) : `${from} to ${last}`;
}

/** For the axis of a chart. */
export function bandStart(band: Band): string {
  return typeof band.from === "string" ? calendarOf(band).format(new Date(band.from)) : String(band.from ?? "");
}

/** "1990 to 1999", "Mar 2024", or "Before 15 Mar 2024". */
function dateBandName(band: Band): string {
  const { from, below } = band;
  const calendar = calendarOf(band);
  if (from == null) return `Before ${calendar.format(new Date(below as string))}`;
  const first = calendar.format(new Date(from));
  if (below == null) return `${first} or later`;
  const last = calendar.format(new Date(below).getTime() - 1);
  return first === last ? first : `${first} to ${last}`;
}

/** Writes years if both edges begin one, months if both begin one, and otherwise days. */
function calendarOf({ from, below }: Band): Intl.DateTimeFormat {
  const allEndIn = (ending: string): boolean =>
    [from, below].every((edge) => edge == null || String(edge).endsWith(ending));
  return new Intl.DateTimeFormat("en-GB", {
    timeZone: "UTC",
    year: "numeric",
    month: allEndIn("-01-01") ? undefined : "short",
    day: allEndIn("-01") ? undefined : "numeric",
  });
}

/** Both ends of a range count, so whoever is on the upper edge has to be taken out again. */
export function bandCriteria(filterId: string, { from, below }: Band): Audience {
  const between = (lower?: Edge | null, upper?: Edge): Audience =>
    range(filterId, { ...(lower != null && { lower }), ...(upper !== undefined && { upper }) } as Range<number>);
  if (below == null) return between(from);
  if (wholeFilters.includes(filterId)) return between(from, lastWhole(below));
  return and(between(from, below), not(between(below)));
}

function lastWhole(below: Edge): number {
  return Math.ceil(Number(below)) - 1;
}

export function bandsAt(edges: readonly Edge[]): Band[] {
  return [undefined, ...edges].map((from, index) => ({ from, below: edges[index] }));
}

/** The edges in a text such as "30, 45, 60", in ascending order. Missing unless every one can be read. */
export function readEdges(text: string, dataType: "number" | "date"): Edge[] | undefined {
  const words = text.split(/[\s,;]+/).filter(Boolean);
  if (words.length === 0) return undefined;
  if (dataType === "date") return words.every(isDay) ? [...new Set(words)].sort() : undefined;
  // "50,000" may be one number or two, and a wrong guess would make the wrong cells.
  const areNumbers = words.every((word) => /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/.test(word)) && !/\d,\d{3}\b/.test(text);
  return areNumbers ? [...new Set(words.map(Number))].sort((a, b) => a - b) : undefined;
}

function isDay(word: string): boolean {
  return /^\d{4}-\d\d-\d\d$/.test(word) && new Date(word).toJSON()?.startsWith(word) === true;
}
