import { type Day, monthsBefore, parseDay } from "@eligo/schema";

/** A number, a day, or a time ago, which becomes a day only once today is known. */
export type RangeEnd = number | { readonly days: number } | { readonly months: number };

const timeAgo = /^(\d{1,7}) +(day|week|month|year)s?(?: +ago)?$/i;

export function parseDateEnd(text: string): RangeEnd | undefined {
  const [, amount, unit] = timeAgo.exec(text.trim()) ?? [];
  switch (unit?.toLowerCase()) {
    case "day":
      return { days: Number(amount) };
    case "week":
      return { days: Number(amount) * 7 };
    case "month":
      return { months: Number(amount) };
    case "year":
      return { months: Number(amount) * 12 };
    default:
      return parseDay(text.trim());
  }
}

export function resolveEnds(range: { lower?: RangeEnd; upper?: RangeEnd }, today: Day): [lower: number, upper: number] {
  return [resolve(range.lower ?? -Infinity, today), resolve(range.upper ?? Infinity, today)];
}

function resolve(end: RangeEnd, today: Day): number {
  if (typeof end === "number") return end;
  return "days" in end ? today - end.days : monthsBefore(today, end.months);
}
