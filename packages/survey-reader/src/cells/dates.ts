import { formatInstant, parseDay } from "@eligo/schema";
import type { DateOrder } from "../options.ts";
import { serialToIso } from "../tables/xlsx-formats.ts";
import { splitOffTime } from "./times.ts";

export interface WrittenDate {
  /** The ISO text in each order that gives a real date. At least one does. */
  readonly values: Readonly<Partial<Record<DateOrder, string>>>;
  /** The century had to be guessed. */
  readonly shortYear: boolean;
  /** The name of a time zone that was left out, since its offset is not certain. */
  readonly ignoredZone?: string;
}

const locales = ["en", "en-GB", "de", "fr", "es", "it", "pt", "nl", "sv", "pl", "ru", "tr"];

const months = new Map(
  locales.toReversed().flatMap((locale) =>
    (["long", "short"] as const).flatMap((month) => {
      const format = new Intl.DateTimeFormat(locale, { day: "numeric", month, timeZone: "UTC" });
      return Array.from({ length: 12 }, (_, index): [string, string] => {
        const name = format.formatToParts(Date.UTC(2001, index, 1)).find(({ type }) => type === "month")?.value ?? "";
        return [name.toLowerCase().replace(".", ""), String(index + 1)];
      });
    }),
  ),
);

const weekdays = new Set(
  locales.flatMap((locale) =>
    (["long", "short"] as const).flatMap((weekday) => {
      const format = new Intl.DateTimeFormat(locale, { weekday, timeZone: "UTC" });
      const names = Array.from({ length: 7 }, (_, index) => format.format(Date.UTC(2001, 0, index + 1)));
      return names.map((name) => name.toLowerCase().replace(".", ""));
    }),
  ),
);

const englishWeekday = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*$/;
const firstWord = /^([\p{L}-]+)\.?,? (?:den |der |le |the )?/u;
/** As Java and Unix write it: `Mar 05 09:15:00 PST 2024`. */
const yearAfterTime = /^(\p{L}+ \d\d?) (\d\d?:\d\d.*) (\d{4})$/u;
const yearFirst = /^(\d{4})(?:[-/.]|[年년]) ?(\d\d?)(?:[-/.]|[月월]) ?(\d\d?)[日일.]?$/;
// With dots, a short year needs two digits throughout, or the version 1.2.10 would be a date.
const yearLast = /^(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4})$|^(\d\d?)[-/](\d\d?)[-/](\d\d)$|^(\d\d)\.(\d\d)\.(\d\d)$/;
const dayThenName = /^(\d\d?)(?:st|nd|rd|th|er|\.)?[-/ ]?(?:of |de )?(\p{L}+)\.?,?[-/ ]?(?:de )?(\d{4}|\d\d)$/u;
const nameThenDay = /^(\p{L}+)\.?[-/ ](\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(\d{4}|\d\d)$/u;

/** A year of two digits is the latest such year up to `lastYear`. */
export function parseDate(written: string, lastYear: number): WrittenDate | undefined {
  if (written.length < 6 || written.length > 100 || !/\d\d/.test(written)) return undefined;
  if (parseDay(written) !== undefined) return inAnyOrder(written, false);
  const text = written.normalize("NFKC").toLowerCase().replace(/\s+/g, " ");
  // "Mar" is a Tuesday in Spanish, so the first word is taken for a weekday only if the date needs that.
  const date = parseTimestamp(text, lastYear);
  if (date) return date;
  const [start, word = ""] = firstWord.exec(text) ?? [];
  const startsWithWeekday = start && (weekdays.has(word) || englishWeekday.test(word));
  return startsWithWeekday ? parseTimestamp(text.slice(start.length), lastYear) : undefined;
}

function parseTimestamp(text: string, lastYear: number): WrittenDate | undefined {
  const { date, time, ignoredZone } = splitOffTime(text.replace(yearAfterTime, "$1 $3 $2"));
  const parsed = parseCalendarDate(date, time, lastYear);
  // The end of `2024. 03.05` only looks like a time.
  if (!parsed && time) return parseCalendarDate(text, "", lastYear);
  return parsed && ignoredZone ? { ...parsed, ignoredZone } : parsed;
}

/** `time` is put after each ISO date. */
function parseCalendarDate(date: string, time: string, lastYear: number): WrittenDate | undefined {
  const iso = (year = "", month = "", day = ""): string | undefined => {
    const fullYear = year.length === 2 ? lastYear - ((lastYear - Number(year)) % 100) : year;
    const result = `${fullYear}-${month.padStart(2, "0")}-${day.padStart(2, "0")}${time}`;
    return parseDay(result) === undefined ? undefined : result;
  };
  const parts = (pattern: RegExp): string[] | undefined => pattern.exec(date)?.slice(1).filter(Boolean);

  const plain = parts(yearFirst);
  if (plain) return inAnyOrder(iso(...plain), false);
  const [day, name = "", year] = parts(dayThenName) ?? [];
  if (year) return inAnyOrder(iso(year, months.get(name), day), year.length === 2);
  const [month = "", laterDay, laterYear] = parts(nameThenDay) ?? [];
  if (laterYear) return inAnyOrder(iso(laterYear, months.get(month), laterDay), laterYear.length === 2);
  const [a, b, c] = parts(yearLast) ?? [];
  if (!c) return undefined;
  const shortYear = c.length === 2;
  const values = { dmy: iso(c, b, a), mdy: iso(c, a, b), ymd: shortYear ? iso(a, b, c) : undefined };
  return (values.dmy ?? values.mdy ?? values.ymd) ? { values, shortYear } : undefined;
}

/** For a column that is known to hold dates: 20240131, a spreadsheet's serial number, or Unix time. */
export function dateFromNumber(text: string): string | undefined {
  if (/^\d{5}(?:\.\d+)?$/.test(text)) return serialToIso(Number(text), 1900);
  if (/^\d{9,10}$/.test(text)) return formatInstant(Number(text) * 1000);
  if (/^\d{12,13}$/.test(text)) return formatInstant(Number(text));
  const compact = text.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3");
  return parseDay(compact) === undefined ? undefined : compact;
}

function inAnyOrder(iso: string | undefined, shortYear: boolean): WrittenDate | undefined {
  return iso === undefined ? undefined : { values: { dmy: iso, mdy: iso, ymd: iso }, shortYear };
}
