/** Whole days since 1 January 1970. */
export type Day = number;

/** Milliseconds since 1 January 1970, UTC. */
export type Instant = number;

export type Clock = () => Instant;

export const millisecondsPerDay = 86_400_000;

/** The years 1 to 9999: what both ISO 8601 and Postgres can spell. */
export const firstDay: Day = -719_162;
export const lastDay: Day = 2_932_896;

const isoTime = /[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)?(Z|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?/;
const iso = new RegExp(`^(\\d{4})-(\\d\\d)-(\\d\\d)(?:${isoTime.source})?$`, "i");

export function dayOf(instant: Instant): Day {
  return Math.floor(instant / millisecondsPerDay);
}

export function formatDay(day: Day): string {
  return formatInstant(day * millisecondsPerDay).slice(0, 10);
}

export function formatInstant(instant: Instant): string {
  return new Date(instant).toISOString();
}

/** Reads an ISO date, or the date written in a timestamp, whatever its offset. */
export function parseDay(text: string): Day | undefined {
  const parts = iso.exec(text);
  return parts ? writtenDay(parts) : undefined;
}

/** Reads a timestamp with an offset, or a date, which means its start or its end in UTC. */
export function parseInstant(text: string, dateMeans: "start" | "end" = "start"): Instant | undefined {
  const parts = iso.exec(text);
  const day = parts ? writtenDay(parts) : undefined;
  if (!parts || day === undefined) return undefined;
  const [, , , , hour, minute, second = "0", fraction = "", offset] = parts;
  if (hour === undefined) return dateMeans === "start" ? day * millisecondsPerDay : (day + 1) * millisecondsPerDay - 1;
  if (offset === undefined) return undefined;
  const minutes = Number(hour) * 60 + Number(minute) - offsetMinutes(offset);
  const instant =
    day * millisecondsPerDay + (minutes * 60 + Number(second)) * 1000 + Number(fraction.padEnd(3, "0").slice(0, 3));
  return dayOf(instant) >= firstDay && dayOf(instant) <= lastDay ? instant : undefined;
}

/** The same day of an earlier month, or that month's last day if it is shorter. */
export function monthsBefore(day: Day, months: number): Day {
  const date = new Date(day * millisecondsPerDay);
  const [year, month] = [date.getUTCFullYear(), date.getUTCMonth() + 1 - months];
  const result = Math.min(calendarDay(year, month, date.getUTCDate()), calendarDay(year, month + 1, 0));
  return Number.isNaN(result) ? -Math.sign(months) * Number.POSITIVE_INFINITY : result;
}

/** Completed years. Someone born on 29 February turns on 1 March in other years. */
export function ageOn(today: Day, birth: Day): number {
  const years = yearOf(today) - yearOf(birth);
  return birth <= latestBirthForAge(today, years) ? years : years - 1;
}

export function latestBirthForAge(today: Day, age: number): Day {
  return monthsBefore(today, age * 12);
}

function yearOf(day: Day): number {
  return new Date(day * millisecondsPerDay).getUTCFullYear();
}

function writtenDay(parts: RegExpExecArray): Day | undefined {
  const [year, month, date] = [Number(parts[1]), Number(parts[2]), Number(parts[3])];
  if (year < 1 || month < 1 || month > 12 || date < 1) return undefined;
  const day = calendarDay(year, month, date);
  return day < calendarDay(year, month + 1, 1) ? day : undefined;
}

function calendarDay(year: number, month: number, date: number): Day {
  // Date.UTC is quicker, but would read the years 0 to 99 as 1900 to 1999.
  const start = year >= 100 ? Date.UTC(year, month - 1, date) : new Date(0).setUTCFullYear(year, month - 1, date);
  return start / millisecondsPerDay;
}

function offsetMinutes(offset: string): number {
  const digits = offset.slice(1).replace(":", "");
  return (offset[0] === "-" ? -1 : 1) * (Number(digits.slice(0, 2)) * 60 + Number(digits.slice(2)));
}
