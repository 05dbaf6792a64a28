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
  const isDate = typeof (from ?? below) === "string";
  if (from == null) return below == null ? "Any" : `${isDate ? "Before" : "Under"} ${below}`;
  if (below == null) return `${from} ${isDate ? "or later" : "and over"}`;
  if (!wholeFilters.includes(filterId)) return `${from} to ${isDate ? "before" : "under"} ${below}`;
  const last = lastWhole(below);
  return from === last ? String(from) : `${from} to ${last}`;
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
