import type { ResponseValue } from "@eligo/client";
import { responseKey } from "@eligo/schema/response";

/** Where a value stands on a scale, as numbers to compare in turn. Missing if it is not on that scale. */
type Scale = (key: string) => readonly number[] | undefined;

/** Up to this many declared choices keep their order, which is often a scale. */
const longestDeclaredScale = 12;

/**
 * Puts values in the order of their declared choices, or of the scale that most of them are on: bands such as "18-29",
 * frequencies, or degrees of an opinion. The rest, such as "Prefer not to say", follow. Missing if there is no such order.
 */
export function inNaturalOrder<Item extends { readonly value: ResponseValue }>(
  items: readonly Item[],
  choices: readonly ResponseValue[] = [],
): Item[] | undefined {
  const keys = items.map(({ value }) => responseKey(value));
  const declared = choices.length <= longestDeclaredScale ? choices.map(responseKey) : [];
  for (const scale of [listed(declared), rate, band, listed(frequencies), opinionAmong(keys)]) {
    const placed = items.map((item, index) => ({ item, position: scale(keys[index] as string) }));
    const onScale = placed.filter(({ position }) => position !== undefined).length;
    if (onScale >= 2 && onScale > items.length / 2)
      return placed.sort((a, b) => compare(a.position, b.position)).map(({ item }) => item);
  }
  return undefined;
}

function compare(a: readonly number[] = [Number.MAX_VALUE], b: readonly number[] = [Number.MAX_VALUE]): number {
  return a.map((number, index) => number - (b[index] ?? 0)).find((difference) => difference !== 0) ?? 0;
}

function listed(keys: readonly string[]): Scale {
  return (key) => (keys.includes(key) ? [keys.indexOf(key)] : undefined);
}

const frequencies = [
  ...["never", "rarely", "seldom", "once in a while", "occasionally", "sometimes", "about half the time"],
  ...["often", "frequently", "usually", "very often", "most of the time", "always"],
];

const below = /^(?:<|≤|under|below|less than|fewer than|younger than|up to)/;
const above = /^(?:>|≥|over|above|more than|older than|at least)/;
const daysIn = { minute: 1 / 1440, hour: 1 / 24, day: 1, week: 7, month: 30, year: 365 };

const timesIn: Readonly<Record<string, number>> = { twice: 2, couple: 2, few: 3, several: 4 };

/** From "Never" by "Once a month" and "A few times a week" to "Every day". */
const rate: Scale = (key) => {
  if (key === "never") return [0, 0];
  const plain = key.replace(/\bdaily\b/, "every day").replace(/\b(week|month|year)ly\b/, "every $1");
  const [, word, unit] = /\b(once|twice|times?|every)\b.*\b(hour|day|week|month|year)s?\b/.exec(plain) ?? [];
  if (unit === undefined) return undefined;
  const amount = /\d+|twice|couple|few|several/.exec(plain)?.[0] ?? "1";
  const times = (timesIn[amount] ?? Number(amount)) ** (word === "every" || /^once (?:every|in)/.test(plain) ? -1 : 1);
  return [times / daysIn[unit as keyof typeof daysIn], below.test(key) ? -1 : Number(above.test(key))];
};

/** "Under 18" comes before "18-29", and "> 60" after "45-60". */
const band: Scale = (key) => {
  if (/^(?:none|zero)$/.test(key)) return [0, -2];
  const side = below.test(key) ? -1 : Number(above.test(key));
  const rest = key
    .replace(below, "")
    .replace(above, "")
    .replace(/(?<=\d)[,. ](?=\d{3}\b)/g, "");
  const [, amount, thousands, inches = "0"] =
    /^[=\s]*\p{Sc}? ?(-?\d+(?:\.\d+)?)(k\b)?(?:['’] ?(\d+))?/u.exec(rest) ?? [];
  if (amount === undefined) return undefined;
  const unit = /\b(minute|hour|day|week|month|year)s?\b/.exec(rest.replace(/ (?:a|per) \w+| old/g, ""))?.[1];
  const size = Number(amount) * (thousands ? 1000 : 1) + Number(inches) / 12;
  return [size * daysIn[(unit ?? "year") as keyof typeof daysIn], side];
};

const strengths: Readonly<Record<string, number>> = { extremely: 4, strongly: 3, very: 3, somewhat: 1, slightly: 1 };
const opinion = /^(?:(extremely|strongly|very|somewhat|slightly) )?(dis|un)?(\p{L}+)$/u;

/** From "Strongly agree" to "Strongly disagree", for any word that the values give both plain and negated. */
function opinionAmong(keys: readonly string[]): Scale {
  const parts = keys.map((key) => opinion.exec(key) ?? []);
  const word = parts.find(([, , not, stem]) => not && parts.some((other) => !other[2] && other[3] === stem))?.[3];
  return (key) => {
    if (word === undefined) return undefined;
    if (/^(?:neither|neutral)\b/.test(key)) return [0];
    const [, degree = "", not, stem] = opinion.exec(key) ?? [];
    return stem === word ? [(not ? 1 : -1) * (strengths[degree] ?? 2)] : undefined;
  };
}
