import { quote } from "@eligo/schema";
import type { DateOrder, DecimalMark, ImportOptions } from "../options.ts";
import { type Column, label } from "./columns.ts";
import type { Profile } from "./profile.ts";

/** What settles 01/02/2024 and 1.234 where their own column does not. */
export interface Conventions {
  readonly options: ImportOptions;
  readonly dateOrder?: DateOrder;
  readonly decimalMark?: DecimalMark;
  /** Spreadsheets write semicolons where the decimal mark is a comma, and in those places the day comes first. */
  readonly semicolons: boolean;
  readonly thisYear: number;
}

export function findConventions(
  columns: readonly Column[],
  options: ImportOptions,
  delimiter: string | undefined,
  now: number,
): Conventions {
  const agreed = <Choice>(choices: (Choice | undefined)[]): Choice | undefined => {
    const made = new Set(choices.filter((choice) => choice !== undefined));
    return made.size === 1 ? [...made][0] : undefined;
  };
  const profiles = columns.map(({ profile }) => profile);
  return {
    options,
    dateOrder: agreed(profiles.map(evidentOrder)),
    decimalMark: agreed(
      profiles.filter(({ numbers, count }) => (numbers.units.get("") ?? 0) > count / 2).map(evidentMark),
    ),
    semicolons: delimiter === ";",
    thisYear: new Date(now).getUTCFullYear(),
  };
}

export function chooseDateOrder(
  column: Column,
  { dates }: Profile,
  conventions: Conventions,
  warnings: string[],
): DateOrder {
  const given = column.override.dateOrder ?? conventions.options.dateOrder;
  if (given) return given;
  const evident = evidentOrder({ dates });
  const dayFirst = conventions.semicolons || /^\d+[.-]/.test(dates.doubtful);
  const order = evident ?? conventions.dateOrder ?? (dayFirst ? "dmy" : "mdy");
  const reading = `They were read as ${order}. If that is wrong, set the option dateOrder to dmy, mdy or ymd.`;
  if (dates[order] < dates.all) {
    warnings.push(`${label(column)} has dates with the day first and dates with the month first. ${reading}`);
  } else if (!evident && dates.doubtful) {
    warnings.push(
      `${label(column)} does not show whether the day or the month is first in dates such as ${quote(dates.doubtful)}. ${reading}`,
    );
  }
  return order;
}

export function chooseDecimalMark(
  column: Column,
  { numbers }: Profile,
  conventions: Conventions,
  warnings: string[],
): DecimalMark {
  const given = column.override.decimalMark ?? conventions.options.decimalMark;
  if (given) return given;
  const evident = evidentMark({ numbers });
  const mark = evident ?? conventions.decimalMark ?? (conventions.semicolons ? "," : ".");
  if (numbers.doubtful && (!evident || (numbers["."] > 0 && numbers[","] > 0))) {
    warnings.push(
      `${label(column)} does not show whether ${quote(numbers.doubtful)} has decimals or thousands. ` +
        `The decimal mark was taken to be "${mark}". If that is wrong, set the option decimalMark.`,
    );
  }
  return mark;
}

function evidentOrder({ dates }: Pick<Profile, "dates">): DateOrder | undefined {
  if (dates.ymd > Math.max(dates.dmy, dates.mdy)) return "ymd";
  if (dates.dmy === dates.mdy) return undefined;
  return dates.dmy > dates.mdy ? "dmy" : "mdy";
}

function evidentMark({ numbers }: Pick<Profile, "numbers">): DecimalMark | undefined {
  if (numbers["."] === numbers[","]) return undefined;
  return numbers["."] > numbers[","] ? "." : ",";
}
