import type { Breakdown, FilterDetail, ResponseValue } from "@eligo/client";
import { distinctResponses, responseKey } from "@eligo/schema/response";
import { inNaturalOrder } from "../filters/natural-order.ts";

/** In their natural order if they have one, and otherwise commonest first. */
export function choicesOf({ choices = [], values }: Pick<FilterDetail, "choices" | "values">): ResponseValue[] {
  const all = distinctResponses([...values.map(({ value }) => value), ...choices]);
  return (
    inNaturalOrder(
      all.map((value) => ({ value })),
      choices,
    )?.map(({ value }) => value) ?? all
  );
}

export function without(selected: readonly ResponseValue[], values: readonly ResponseValue[]): ResponseValue[] {
  const keys = new Set(values.map(responseKey));
  return selected.filter((value) => !keys.has(responseKey(value)));
}

export function toggle(selected: readonly ResponseValue[], value: ResponseValue): ResponseValue[] {
  const others = without(selected, [value]);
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
