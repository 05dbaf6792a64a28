import { type DataType, distinctResponses, quote, type Response } from "@eligo/schema";
import { dateFromNumber, parseDate } from "../cells/dates.ts";
import { splitList } from "../cells/lists.ts";
import { isMissingMarker, naIsAnAnswer } from "../cells/missing.ts";
import { isSymbolUnit, parseNumber } from "../cells/numbers.ts";
import type { Column } from "../columns/column.ts";
import { Profile } from "../columns/profile.ts";
import { withoutMarkup } from "../header/markup.ts";
import type { ColumnReport } from "../report.ts";
import type { Cell } from "../tables/table.ts";
import type { Warnings } from "../warnings.ts";
import { type Conventions, chooseDateOrder, chooseDecimalMark } from "./conventions.ts";
import { commonUnit, holdsNumberedDates, inferType } from "./data-type.ts";
import { chooseListFormat } from "./list-format.ts";
import { isUnticked, type TickBox } from "./tick-boxes.ts";
import { labelsOnScale } from "./value-labels.ts";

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

export function tickReading({ profile }: Column, { option, usesMarks, tickedCell }: TickBox): Reading {
  const missing = new Set([...profile.markers.keys()].filter((marker) => marker !== option));
  const repeatsOption = (text: string): boolean => !usesMarks && text.toLowerCase() === option.toLowerCase();
  const isTick = (text: string): boolean =>
    tickedCell === undefined ? !missing.has(text) && (!isUnticked(text) || repeatsOption(text)) : text === tickedCell;
  const response = withoutMarkup(option) || option;
  return {
    dataType: "string",
    multiple: true,
    missing,
    details: { option: response },
    read: (cell) => (isTick(String(cell)) ? [response] : []),
  };
}

export function inferReading(column: Column, conventions: Conventions, warnings: Warnings): Reading {
  const list = chooseListFormat(column, conventions, warnings);
  const profile = list
    ? Profile.of(
        column.profile.texts().flatMap(([text, count]) => splitList(text, list).map((item) => [item, count] as const)),
      )
    : column.profile;
  const dataType = column.override.dataType ?? inferType(column, profile, conventions.thisYear, warnings);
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

function asText(): Converter {
  return {
    details: {},
    convert: (value) =>
      typeof value === "number" && Math.abs(value) < 1e21 && Math.abs(value) >= 1e-6 ? String(value) : value,
  };
}

function asNumber(column: Column, profile: Profile, conventions: Conventions, warnings: Warnings): Converter {
  const { numbers } = profile;
  const mark = chooseDecimalMark(column, profile, conventions, warnings);
  const common = commonUnit(profile);
  const unit = isSymbolUnit(common) || column.override.dataType ? common : "";
  if (unit) {
    warnings.addFor(column, {
      one: `was read as numbers, without the unit ${quote(unit)}`,
      several: "were read as numbers, without their units",
      detail: quote(unit),
      advice: "To keep the unit, set the column's dataType to string.",
    });
  }
  const texts = profile.texts().map(([text]) => text);
  const negatives = texts.filter((text) => text.startsWith("-"));
  if (negatives.length > 0 && negatives.every((text) => /^-(?:9+|77|88|9+[78])$/.test(text))) {
    warnings.addFor(column, {
      one: `has ${negatives.join(" and ")}, kept as a number`,
      several: "have a code such as -99, kept as a number",
      detail: negatives.join(" and "),
      advice: "If that means no answer, set the option missing.",
    });
  }
  const pairs = texts.filter((text) => text.includes(","));
  if (
    !conventions.semicolons &&
    pairs.length > 0 &&
    pairs.every((text) => /^[1-9],[1-9]$/.test(text) && text.charAt(0) < text.charAt(2))
  ) {
    warnings.addFor(column, {
      one: `was read with decimal commas, as in ${quote(pairs[0] ?? "")}`,
      several: "were read with decimal commas",
      detail: quote(pairs[0] ?? ""),
      advice: `If those are lists of codes, set the column's split to ",".`,
    });
  }
  const scale = labelsOnScale(column);
  const codeOf = (label: string): unknown =>
    column.override.dataType ? column.variable?.valueLabels?.codeOf(label) : scale.get(label);
  return {
    details: { decimalMark: numbers["."] + numbers[","] > 0 || numbers.doubtful ? mark : undefined },
    convert(value) {
      const code = typeof value === "string" ? codeOf(value) : undefined;
      if (typeof code === "number") return code;
      const number = typeof value === "string" ? parseNumber(value) : undefined;
      if (!number || (number.unit !== "" && number.unit !== unit)) return value;
      return number.values[mark] ?? number.values[mark === "." ? "," : "."] ?? value;
    },
  };
}

function asDate(column: Column, profile: Profile, conventions: Conventions, warnings: Warnings): Converter {
  const order = chooseDateOrder(column, profile, conventions, warnings);
  const lastYear = conventions.thisYear + (/birth|born|dob|geburt|naissance|nacimiento/i.test(column.title) ? 0 : 10);
  if (profile.dates.shortYears > 0) {
    const years = `years of two digits, which were read as ${lastYear - 99} to ${lastYear}`;
    const advice = "If that is wrong, write the years in full.";
    warnings.addFor(column, { one: `has ${years}`, several: `have ${years}`, advice });
  }
  if (profile.dates.ignoredZone) {
    const zone = quote(profile.dates.ignoredZone);
    warnings.addFor(column, {
      one: `names the time zone ${zone}, which was ignored because its offset is not certain`,
      several: "name a time zone that was ignored, because its offset is not certain",
      detail: zone,
      advice: "The days are as written. For exact times, write an offset such as -06:00 in its place.",
    });
  }
  const fromNumbers = column.override.dataType === "date" || holdsNumberedDates(column, conventions.thisYear);
  return {
    details: { dateOrder: profile.dates.doubtful ? order : undefined },
    convert: (value) =>
      parseDate(String(value), lastYear)?.values[order] ??
      (fromNumbers ? dateFromNumber(String(value)) : undefined) ??
      value,
  };
}
