import { type Day, firstDay, lastDay, latestBirthForAge, type Scale } from "@eligo/schema";
import { anyOf, type Condition, nobody } from "./condition.ts";

export function rangeOf(filterId: string, scale: Scale, lower: number, upper: number, today: Day): Condition {
  const stored = storedRange(filterId, scale, lower, upper);
  return filterId === "age" ? anyOf([bornForAges(lower, upper, today), stored]) : stored;
}

export function valuesOn(
  filterId: string,
  scale: Scale,
  values: ReadonlySet<number>,
  every: boolean,
  today: Day,
): Condition {
  if (values.size === 0) return nobody;
  const stored: Condition = { kind: "values", filterId, scale, values, every: every && values.size > 1 };
  if (filterId !== "age") return stored;
  return stored.every
    ? nobody
    : anyOf([stored, ...runsOfYears(values).map(([from, to]) => bornForAges(from, to, today))]);
}

/** Whoever has a date of birth gets their age from it, so an age is a range of birthdays. */
function bornForAges(lower: number, upper: number, today: Day): Condition {
  const earliest = latestBirthForAge(today, Math.floor(upper) + 1) + 1;
  return storedRange("date-of-birth", "date", earliest, latestBirthForAge(today, Math.ceil(lower)));
}

function storedRange(filterId: string, scale: Scale, lower: number, upper: number): Condition {
  if (lower > upper) return nobody;
  if (scale === "number") return { kind: "range", filterId, scale, lower, upper };
  if (upper < firstDay || lower > lastDay) return nobody;
  return {
    kind: "range",
    filterId,
    scale,
    lower: lower > firstDay ? lower : -Infinity,
    upper: upper < lastDay ? upper : Infinity,
  };
}

function runsOfYears(values: ReadonlySet<number>): [from: number, to: number][] {
  const runs: [number, number][] = [];
  for (const year of [...values].filter(Number.isInteger).sort((a, b) => a - b)) {
    const last = runs.at(-1);
    if (last?.[1] === year - 1) last[1] = year;
    else runs.push([year, year]);
  }
  return runs;
}
