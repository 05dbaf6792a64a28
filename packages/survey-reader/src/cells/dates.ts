import { formatInstant, parseDay } from "@eligo/schema";
import type { DateOrder } from "../options.ts";
import { serialToIso } from "../tables/xlsx-formats.ts";

export interface WrittenDate {
  /** The ISO text in each order that gives a real date. At least one does. */
  readonly values: Readonly<Partial<Record<DateOrder, string>>>;
  /** The century had to be guessed. */
  readonly shortYear: boolean;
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

const timeOfDay =
  /(?:,? (?:at |um )?|t)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)? ?(?:(z|utc|gmt)? ?(?:([+-])(\d\d?):?(\d\d)?)?|[a-z]{2,4}t)$/;
const weekday = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const yearFirst = /^(\d{4})(?:[-/.]|[年년]) ?(\d\d?)(?:[-/.]|[月월]) ?(\d\d?)[日일.]?$/;
// With dots, a short year needs two digits throughout, or the version 1.2.10 would be a date.
const yearLast = /^(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4})$|^(\d\d?)[-/](\d\d?)[-/](\d\d)$|^(\d\d)\.(\d\d)\.(\d\d)$/;
const dayThenName = /^(\d\d?)(?:st|nd|rd|th|er|\.)?[-/ ]?(?:of |de )?(\p{L}+)\.?,?[-/ ]?(?:de )?(\d{4}|\d\d)$/u;
const nameThenDay = /^(\p{L}+)\.?[-/ ](\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(\d{4}|\d\d)$/u;

/** A year of two digits is the latest such year up to `lastYear`. */
export function parseDate(written: string, lastYear: number): WrittenDate | undefined {
  if (written.length < 6 || written.length > 60 || !/\d\d/.test(written)) return undefined;
  if (parseDay(written) !== undefined) return inAnyOrder(written, false);
  const text = written.normalize("NFKC").toLowerCase().replace(/\s+/g, " ").replace(weekday, "");
  const clock = timeOfDay.exec(text);
  const date = clock ? text.slice(0, clock.index) : text;
  const time = clock ? isoTime(clock) : "";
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

function isoTime([
  ,
  hour,
  minute,
  second = "00",
  half,
  utc,
  sign,
  hours = "",
  minutes = "00",
]: RegExpExecArray): string {
  const fullHour = half ? (Number(hour) % 12) + (half === "p" ? 12 : 0) : hour;
  const offset = sign ? `${sign}${hours.padStart(2, "0")}:${minutes}` : utc ? "Z" : "";
  return `T${String(fullHour).padStart(2, "0")}:${minute}:${second}${offset}`;
}
