import { quote } from "@eligo/schema";
import type { ListFormat } from "../cells/lists.ts";
import type { Column } from "../columns/column.ts";
import type { Profile } from "../columns/profile.ts";
import type { DateOrder, DecimalMark, ImportOptions } from "../options.ts";
import type { Tool } from "../tools/tool.ts";
import type { Warnings } from "../warnings.ts";

/** What settles 01/02/2024, 1.234 and 1,3 where their own column does not. */
export interface Conventions {
  readonly options: ImportOptions;
  readonly dateOrder?: DateOrder;
  readonly decimalMark?: DecimalMark;
  /** Spreadsheets write semicolons where the decimal mark is a comma, and in those places the day comes first. */
  readonly semicolons: boolean;
  readonly thisYear: number;
  knownListFormat(column: Column): ListFormat | undefined;
}

const ordersInWords = { dmy: "the day first", mdy: "the month first", ymd: "the year first" };

export function findConventions(
  columns: readonly Column[],
  options: ImportOptions,
  delimiter: string | undefined,
  tool: Tool | undefined,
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
    knownListFormat: (column) => tool?.listFormat?.(column, columns),
  };
}

export function chooseDateOrder(
  column: Column,
  { dates }: Profile,
  conventions: Conventions,
  warnings: Warnings,
): DateOrder {
  const given = column.override.dateOrder ?? conventions.options.dateOrder;
  if (given) return given;
  const evident = evidentOrder({ dates });
  const dayFirst = conventions.semicolons || /^\d+[.-]/.test(dates.doubtful);
  const order = evident ?? conventions.dateOrder ?? (dayFirst ? "dmy" : "mdy");
  const reading = `They were read with ${ordersInWords[order]}`;
  const advice = `${reading}. If that is wrong, set the option dateOrder to dmy, mdy or ymd.`;
  if (dates[order] < dates.all) {
    const mixed = "dates with the day first and dates with the month first";
    warnings.addFor(column, { one: `has ${mixed}`, several: `have ${mixed}`, advice });
  } else if (!evident && dates.doubtful) {
    warnings.addFor(column, {
      one: `does not show whether the day or the month is first in dates such as ${quote(dates.doubtful)}`,
      several: "do not show whether the day or the month is first in their dates",
      detail: quote(dates.doubtful),
      advice,
    });
  }
  return order;
}

export function chooseDecimalMark(
  column: Column,
  { numbers }: Profile,
  conventions: Conventions,
  warnings: Warnings,
): DecimalMark {
  const given = column.override.decimalMark ?? conventions.options.decimalMark;
  if (given) return given;
  const evident = evidentMark({ numbers });
  const mark = evident ?? conventions.decimalMark ?? (conventions.semicolons ? "," : ".");
  if (numbers.doubtful && (!evident || (numbers["."] > 0 && numbers[","] > 0))) {
    warnings.addFor(column, {
      one: `does not show whether ${quote(numbers.doubtful)} has decimals or thousands`,
      several: "do not show whether their numbers have decimals or thousands",
      detail: quote(numbers.doubtful),
      advice: `The decimal mark was taken to be "${mark}". If that is wrong, set the option decimalMark.`,
    });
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
