import type { Breakdown, FilterDetail, ResponseValue } from "@eligo/client";
import { distinctResponses, responseKey } from "@eligo/schema/response";

/** Up to this many declared choices keep their order, which is often a scale. More come commonest first. */
const longestScale = 12;

export function choicesOf({ choices = [], values }: Pick<FilterDetail, "choices" | "values">): ResponseValue[] {
  const given = values.map(({ value }) => value);
  return distinctResponses(choices.length <= longestScale ? [...choices, ...given] : [...given, ...choices]);
}

export function toggle(selected: readonly ResponseValue[], value: ResponseValue): ResponseValue[] {
  const key = responseKey(value);
  const others = selected.filter((other) => responseKey(other) !== key);
  return others.length < selected.length ? others : [...selected, value];
}

/** One to a line. A paste with no line break is split at commas, semicolons and tabs. */
export function readPastedList(text: string): string[] {
  const items = text.split(/[\r\n]/.test(text) ? /[\r\n]+/ : /[,;\t]/).map((item) => item.trim());
  return [...new Set(items.filter((item) => item !== ""))];
}

/** Always ends in a line break, so that an id with a comma in it is read back whole. */
export function writePastedList(values: readonly ResponseValue[]): string {
  return values.map((value) => `${value}\n`).join("");
}

type Counts = Pick<Breakdown, "total" | "groups" | "truncated" | "suppressed">;

/**
 * How large the audience would be with one value alone ticked, from breakdowns of a criterion's surroundings.
 * It is `null` where a figure that it needs was withheld.
 */
export function wouldKeep(
  widest: Counts,
  regardless: Counts | undefined,
  excludes: boolean,
): (value: ResponseValue) => number | null {
  const none: Counts = { total: 0, groups: [] };
  const [ifMatched, ifNot] = excludes ? [regardless ?? none, widest] : [widest, regardless ?? none];
  const [matchedWith, unmatchedWith] = [countsByValue(ifMatched), countsByValue(ifNot)];
  return (value) => {
    const [kept, lost] = [matchedWith(value), unmatchedWith(value)];
    return kept === null || lost === null || ifNot.total === null ? null : kept + ifNot.total - lost;
  };
}

function countsByValue({ groups, truncated, suppressed }: Counts): (value: ResponseValue) => number | null {
  const counts = new Map(groups.map(({ value, count }) => [responseKey(value), count]));
  return (value) => counts.get(responseKey(value)) ?? (truncated || suppressed ? null : 0);
}
