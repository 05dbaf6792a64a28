import { distinct, responseKey } from "@eligo/schema";

/** How often each different text occurs in a column. */
export type TextCounts = readonly (readonly [text: string, count: number])[];

export interface ListFormat {
  readonly separator: string;
  /** Pairs of parts that are one option with the separator inside it, as `pairKey` spells them. */
  readonly joined: ReadonlySet<string>;
  /** The options, longest first, where the file names them. Each stays whole, whatever separators it holds. */
  readonly options?: readonly string[];
}

const separators = [";", "|", ",", "\n", "/ ", "/"];

const qualifiedAnswer = /^(?:yes|no|ja|nein|oui|non|s[ií]|sim|não|nee|maybe|other|thanks|ok|well)$/;
const freeText = /specify\)?:?$|[-[] ?(?:text|other)\]?$|\bcomments?\b|feedback|anything else/i;
const placeOrName = /\b(?:city|town|location|place|address|country|state|county|region|name|live|born)\b/i;

export function asksForSeveral(title: string): boolean {
  return /that apply|(?:select|check|tick|choose|mark) (?:all|any|up to)|multiple (?:answers|select)|mehrfach/i.test(
    title,
  );
}

export function plainList(separator: string): ListFormat {
  return { separator, joined: new Set() };
}

/** The items of a list. A separator inside brackets belongs to its item. */
export function splitList(text: string, { separator, joined, options }: ListFormat): string[] {
  if (options) return splitIntoOptions(text, separator, options);
  const items: string[] = [];
  let previous = "";
  let [open, unread] = [false, 0];
  const lastBracket = text.lastIndexOf(")");
  for (const part of text.split(separator)) {
    const continues: boolean = open || (joined.size > 0 && joined.has(pairKey(previous, part)));
    items.push(continues && items.length > 0 ? `${items.pop()}${separator}${part}` : part);
    previous = part;
    unread += part.length + separator.length;
    if (/[()]/.test(part)) open = part.lastIndexOf("(") > part.lastIndexOf(")") && unread <= lastBracket;
  }
  return items.map((item) => item.trim()).filter((item) => item !== "");
}

function splitIntoOptions(text: string, separator: string, options: readonly string[]): string[] {
  const ended = text.replace(/\s+/g, " ") + separator;
  const items: string[] = [];
  for (let start = 0; start < ended.length; ) {
    const known = options.find((option) => ended.startsWith(option + separator, start));
    const item = known ?? ended.slice(start, ended.indexOf(separator, start));
    if (item !== "") items.push(item);
    start += item.length + separator.length;
  }
  return items;
}

/**
 * Cells are lists when the same items recur in different company. A comma needs more than that, since
 * "Yes, often" and "Yes, rarely" share a part too: an item must be seen in different places in its cells.
 */
export function findListFormat(
  title: string,
  counts: TextCounts,
): { format: ListFormat; certain: boolean } | undefined {
  const candidates = separators.flatMap((separator) => {
    if (!counts.some(([text]) => text.includes(separator))) return [];
    const format = listFormat(separator, counts);
    const evidence = weigh(title, counts, format);
    return evidence ? [{ format, certain: evidence === "good" }] : [];
  });
  return candidates.find(({ certain }) => certain) ?? candidates[0];
}

/** Learns which commas lie inside an option: those before a small letter, or between parts that never come apart. */
function listFormat(separator: string, counts: TextCounts): ListFormat {
  const joined = new Set<string>();
  if (separator !== ",") return { separator, joined };
  const cells = counts.map(([text]) => text.split(separator));
  const occurrences = tally(cells.flat().map(responseKey));
  const pairs = cells.flatMap((parts) => parts.slice(1).map((part, index) => [parts[index] ?? "", part] as const));
  const together = tally(pairs.map(([a, b]) => pairKey(a, b)));
  const leading = new Set(cells.map(([first = ""]) => responseKey(first)));
  const capitalised = cells.filter(([first = ""]) => /^\p{Lu}/u.test(first)).length > cells.length * 0.9;
  const tight = pairs.some(([, b]) => /^\p{L}/u.test(b));
  const ownOptions = optionsInSmallLetters(cells, pairs);
  for (const [a, b] of pairs) {
    if (!b.startsWith(" ") && !(/\d$/.test(a) && /^\d{3}\b/.test(b))) continue;
    const times = together.get(pairKey(a, b)) ?? 0;
    const inseparable = times > 2 && [a, b].every((part) => occurrences.get(responseKey(part)) === times);
    const continuesPhrase = capitalised && startsSmall(b) && !ownOptions.has(responseKey(b));
    const runsOn = (tight || continuesPhrase) && !leading.has(responseKey(b));
    if (inseparable || runsOn || !b.startsWith(" ")) joined.add(pairKey(a, b));
  }
  return { separator, joined };
}

function startsSmall(part: string): boolean {
  return /^ \p{Ll}+\b/u.test(part);
}

/**
 * "e-reader" is an option of its own, because it follows several others that are whole without it. "old and new" only
 * ever follows "Friends", and "part-time" follows words that never end an option.
 */
function optionsInSmallLetters(cells: readonly string[][], pairs: readonly (readonly [string, string])[]): Set<string> {
  const whole = new Set(
    cells.flatMap((parts) => parts.filter((_, index) => !startsSmall(parts[index + 1] ?? "")).map(responseKey)),
  );
  const afterWhole = pairs.filter(([before, part]) => startsSmall(part) && whole.has(responseKey(before)));
  const differentPairs = new Map(afterWhole.map(([before, part]) => [pairKey(before, part), responseKey(part)]));
  const predecessors = tally([...differentPairs.values()]);
  return new Set([...predecessors].filter(([, count]) => count > 1).map(([part]) => part));
}

function weigh(title: string, counts: TextCounts, format: ListFormat): "good" | "some" | undefined {
  const cells = counts.map(([text, count]) => ({ text, count, items: splitList(text, format).map(responseKey) }));
  const lists = cells.filter(({ items }) => items.length > 1);
  if (format.separator === ";" && cells.every(({ text }) => text.endsWith(";"))) return "good";
  if (lists.length === 0) return undefined;
  if (freeText.test(title)) return undefined;
  const isSlash = format.separator.startsWith("/");
  if (asksForSeveral(title) && !isSlash) return "good";

  const company = tally(
    [...new Set(cells.map(({ items }) => items.join("\0")))].flatMap((items) => [...new Set(items.split("\0"))]),
  );
  const listed = lists.flatMap(({ items, count }) => items.map((item) => ({ item, count })));
  const recurring = listed.filter(({ item }) => (company.get(item) ?? 0) > 1);
  // Free text has a few items that recur by chance. The more cells there are, the more of the items must.
  if (total(recurring) < total(listed) * (cells.length > 20 ? 0.8 : 0.5)) return undefined;
  if (format.separator === ";" || format.separator === "|") return "good";
  if (total(lists.filter(({ items }) => qualifiedAnswer.test(items[0] ?? ""))) > total(lists) / 2) return undefined;

  const leading = new Set(cells.map(({ items }) => items[0]));
  const ending = new Set(lists.map(({ items }) => items.at(-1)));
  const crossing = lists.some(({ items }) =>
    items.slice(1).some((item) => leading.has(item) || (item !== items.at(-1) && ending.has(item))),
  );
  const plural = /^(?:which|what)\b.*\b\p{L}+[^su\s]s\b|[^su\s]s\W*$/iu.test(title);
  if (placeOrName.test(title) && !plural) return undefined;
  if (isSlash)
    return weighSlashes(
      cells.map(({ items }) => items),
      crossing,
    );
  const tight = format.separator === "," && !lists.some(({ text }) => text.includes(", "));
  if (crossing || tight) return "good";
  const standsAlone = cells.some(({ items }) => items.length === 1 && (company.get(items[0] ?? "") ?? 0) > 1);
  if (plural && standsAlone) return "good";
  return plural || standsAlone ? "some" : undefined;
}

/**
 * A slash also lies inside options, as in "Black/African American" and "she/they". So it parts items only if there are
 * several different lists of words, and half of those words are also chosen alone.
 */
function weighSlashes(cells: readonly (readonly string[])[], crossing: boolean): "good" | "some" | undefined {
  const lists = cells.filter((items) => items.length > 1);
  const listed = distinct(lists.flat());
  if (lists.length < 3 || !listed.every((item) => /\p{L}{2}|\p{Lo}/u.test(item))) return undefined;
  const alone = new Set(cells.filter((items) => items.length === 1).flat());
  const chosenAlone = listed.filter((item) => alone.has(item)).length;
  if (crossing && chosenAlone >= listed.length / 2) return "good";
  return chosenAlone > 0 ? "some" : undefined;
}

function pairKey(before: string, after: string): string {
  return `${responseKey(before)}\0${responseKey(after)}`;
}

function tally(keys: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return counts;
}

function total(items: readonly { readonly count: number }[]): number {
  return items.reduce((sum, { count }) => sum + count, 0);
}
