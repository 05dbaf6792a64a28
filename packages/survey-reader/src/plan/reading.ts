import { type DataType, distinctResponses, quote, type Response } from "@eligo/schema";
import { dateFromNumber, parseDate } from "../cells/dates.ts";
import { asksForSeveral, findListFormat, type ListFormat, listFormat, splitList } from "../cells/lists.ts";
import { isMissingMarker, naIsAnAnswer } from "../cells/missing.ts";
import { isSymbolUnit, parseNumber } from "../cells/numbers.ts";
import type { ColumnReport } from "../report.ts";
import type { Cell } from "../tables/table.ts";
import { type Column, label } from "./columns.ts";
import { type Conventions, chooseDateOrder, chooseDecimalMark } from "./conventions.ts";
import { isPostcode } from "./names.ts";
import { Profile } from "./profile.ts";
import { isUnticked } from "./tick-boxes.ts";

/** How the cells of one column become responses. */
export interface Reading {
  readonly dataType: DataType;
  readonly multiple: boolean;
  /** The markers in this column that mean no answer. */
  readonly missing: ReadonlySet<string>;
  readonly details: Pick<ColumnReport, "option" | "split" | "dateOrder" | "decimalMark">;
  /** A value that is not of the column's type comes back as it was written. */
  read(cell: Cell): readonly Response[];
}

type Converter = Pick<Reading, "details"> & { convert(value: Response): Response };

export function exactReading({ profile, override }: Column): Reading {
  const { count, numbers, dates, lists } = profile;
  return {
    dataType: override.dataType ?? (numbers.plain === count ? "number" : dates.plain === count ? "date" : "string"),
    multiple: lists > 0,
    missing: new Set(profile.markers.keys()),
    details: {},
    read: (cell) => valuesOf(cell).filter((value) => !profile.markers.has(String(value))),
  };
}

export function tickReading({ profile }: Column, option: string): Reading {
  const missing = new Set([...profile.markers.keys()].filter((marker) => marker !== option));
  const isTick = (text: string): boolean =>
    !missing.has(text) && (!isUnticked(text) || text.toLowerCase() === option.toLowerCase());
  return {
    dataType: "string",
    multiple: true,
    missing,
    details: { option },
    read: (cell) => (isTick(String(cell)) ? [option] : []),
  };
}

export function inferReading(column: Column, conventions: Conventions, warnings: string[]): Reading {
  const list = chooseListFormat(column, warnings);
  const profile = list
    ? Profile.of(
        column.profile.texts().flatMap(([text, count]) => splitList(text, list).map((item) => [item, count] as const)),
      )
    : column.profile;
  const dataType = column.override.dataType ?? inferType(column, profile, warnings);
  const converter = { string: asText, number: asNumber, date: asDate }[dataType];
  const { convert, details } = converter(column, profile, conventions, warnings);
  const missing = missingMarkers(column, dataType, conventions);
  const itemsOf = (value: Response): readonly Response[] =>
    list && typeof value === "string" && !missing.has(value) ? splitList(value, list) : [value];
  return {
    dataType,
    multiple: list !== undefined || column.profile.lists > 0,
    missing,
    details: { ...details, split: list?.separator },
    read(cell) {
      if (!list && typeof cell !== "object") return missing.has(String(cell)) ? [] : [convert(cell)];
      return distinctResponses(
        valuesOf(cell)
          .flatMap(itemsOf)
          .filter((item) => !missing.has(String(item)))
          .map(convert),
      );
    },
  };
}

function valuesOf(cell: Cell): readonly Response[] {
  if (typeof cell === "object") return distinctResponses(cell);
  return typeof cell === "string" && cell.trim() === "" ? [] : [cell];
}

function missingMarkers({ profile, title }: Column, dataType: DataType, { options }: Conventions): Set<string> {
  const seen = [...profile.markers.keys()];
  if (options.missing || dataType !== "string") return new Set(seen);
  const others = profile.texts().map(([text]) => text);
  return new Set(seen.filter((marker) => isMissingMarker(marker) && !(marker === "NA" && naIsAnAnswer(title, others))));
}

function chooseListFormat(column: Column, warnings: string[]): ListFormat | undefined {
  const { profile, override, title } = column;
  const texts = profile.texts();
  if (override.split !== undefined)
    return override.split === false ? undefined : { separator: override.split, joined: new Set() };
  if (profile.lists > 0) return undefined;
  // The codes of ticked options, such as 1,3,4. Two of them alone look just like a decimal comma.
  const codeLists = texts.filter(([text]) => /^\d\d?(?:,\d\d?)+$/.test(text));
  if (
    codeLists.length > 0 &&
    (asksForSeveral(title) || codeLists.filter(([text]) => !parseNumber(text)).length >= codeLists.length / 4)
  ) {
    return listFormat(",", []);
  }
  const found = findListFormat(
    title,
    texts.filter(([text]) => !text.includes(",") || !(parseNumber(text) ?? parseDate(text, 2099))),
  );
  if (found && !found.certain) {
    warnings.push(
      `${label(column)} may hold lists, but each cell was kept whole. To split them, set the column's split to ${quote(found.format.separator)}.`,
    );
  }
  return found?.certain ? found.format : undefined;
}

/** A type needs three quarters of the values; in a short column, all but one. */
function inferType(column: Column, profile: Profile, warnings: string[]): DataType {
  const { count, codes, numbers, dates } = profile;
  const enough = (fitting: number): boolean =>
    fitting > 0 && (fitting >= count * 0.75 || (fitting >= 2 && fitting === count - 1));
  const unit = commonUnit(profile);
  const bare = numbers.units.get("") ?? 0;
  const withUnit = unit === "" ? 0 : (numbers.units.get(unit) ?? 0);
  if (enough(dates.all)) return "date";
  if (holdsNumberedDates(column)) {
    warnings.push(`${label(column)} holds numbers, which were read as dates. If that is wrong, set its dataType.`);
    return "date";
  }
  // One "07" among hundreds of ages is a slip. Among postcodes, a tenth or so start with a zero.
  if (isPostcode(column.title) || codes > count / 50) return "string";
  if (enough(bare + (isSymbolUnit(unit) ? withUnit : 0))) return "number";
  const unranged = Math.max(bare + withUnit - numbers.plain, dates.all - dates.plain);
  if (unranged > count / 2) {
    warnings.push(
      `${label(column)} was kept as text, though much of it is numbers or dates. To use it in ranges, set the column's dataType.`,
    );
  }
  return "string";
}

function holdsNumberedDates({ title, profile }: Column): boolean {
  if (profile.count === 0 || !/date\b|datum|birth|\bdob\b|timestamp/i.test(title)) return false;
  return !isPostcode(title) && profile.texts().every(([text]) => dateFromNumber(text) !== undefined);
}

function commonUnit({ numbers }: Profile): string {
  return [...numbers.units].filter(([unit]) => unit !== "").sort(([, a], [, b]) => b - a)[0]?.[0] ?? "";
}

function asText(): Converter {
  return {
    details: {},
    convert: (value) =>
      typeof value === "number" && Math.abs(value) < 1e21 && Math.abs(value) >= 1e-6 ? String(value) : value,
  };
}

function asNumber(column: Column, profile: Profile, conventions: Conventions, warnings: string[]): Converter {
  const { numbers } = profile;
  const mark = chooseDecimalMark(column, profile, conventions, warnings);
  const common = commonUnit(profile);
  const unit = isSymbolUnit(common) || column.override.dataType ? common : "";
  if (unit) warnings.push(`${label(column)} was read as numbers, without the unit ${quote(unit)}.`);
  const texts = profile.texts().map(([text]) => text);
  const negatives = texts.filter((text) => text.startsWith("-"));
  if (negatives.length > 0 && negatives.every((text) => /^-(?:9+|77|88|9+[78])$/.test(text))) {
    warnings.push(
      `${label(column)} has ${negatives.join(" and ")}, kept as a number. If that means no answer, set the option missing.`,
    );
  }
  const pairs = texts.filter((text) => text.includes(","));
  if (
    !conventions.semicolons &&
    pairs.length > 0 &&
    pairs.every((text) => /^[1-9],[1-9]$/.test(text) && text.charAt(0) < text.charAt(2))
  ) {
    warnings.push(
      `${label(column)} was read with decimal commas. If ${quote(pairs[0] ?? "")} is a list, set the column's split to ",".`,
    );
  }
  return {
    details: { decimalMark: numbers["."] + numbers[","] > 0 || numbers.doubtful ? mark : undefined },
    convert(value) {
      const number = typeof value === "string" ? parseNumber(value) : undefined;
      if (!number || (number.unit !== "" && number.unit !== unit)) return value;
      return number.values[mark] ?? number.values[mark === "." ? "," : "."] ?? value;
    },
  };
}

function asDate(column: Column, profile: Profile, conventions: Conventions, warnings: string[]): Converter {
  const order = chooseDateOrder(column, profile, conventions, warnings);
  const lastYear = conventions.thisYear + (/birth|born|dob|geburt|naissance|nacimiento/i.test(column.title) ? 0 : 10);
  if (profile.dates.shortYears > 0) {
    warnings.push(`${label(column)} has years of two digits, which were read as ${lastYear - 99} to ${lastYear}.`);
  }
  const fromNumbers = column.override.dataType === "date" || holdsNumberedDates(column);
  return {
    details: { dateOrder: profile.dates.doubtful ? order : undefined },
    convert: (value) =>
      parseDate(String(value), lastYear)?.values[order] ??
      (fromNumbers ? dateFromNumber(String(value)) : undefined) ??
      value,
  };
}
