import { isIP } from "node:net";
import { measure, type Response } from "@eligo/schema";
import { parseDate } from "../cells/dates.ts";
import type { TextCounts } from "../cells/lists.ts";
import { isMissingMarker, isPlaceholder } from "../cells/missing.ts";
import { isCode, parseNumber } from "../cells/numbers.ts";
import type { Cell } from "../tables/table.ts";

const email = /^[^\s@]{1,64}@[^\s@.]+(?:\.[^\s@.]+)+$/;
/** A latitude and a longitude. A form's point goes on with an altitude and an accuracy, and a route with more points. */
const coordinates = /^\(?-?\d{1,2}\.\d{3,}[,; ] ?-?\d{1,3}\.\d{3,}(?:\)?$|(?: -?\d+(?:\.\d+)?){1,2}(?:;|$))/;
const yearAndTime = /^(?=.*\b(?:19|20)\d\d\b)(?=.*(?:\d:\d\d| \d\d?\.\d\d\.\d\d\b)).{10,80}$/;
const telephone = /^\+?(?:[ ()./-]{0,2}\d){7,15}$/;

const longestKept = 1000;

/** What a whole column holds, in bounded memory: its first different values, and how many values have each form. */
export class Profile {
  /** Cells that are not blank. */
  filled = 0;
  /** Cells that the file itself gives as lists. */
  lists = 0;
  /** Whether `values` has every value. */
  complete = true;
  readonly values = new Map<Response, number>();
  /** What may mean "no answer". These are in none of the other counts. */
  readonly markers = new Map<string, number>();

  count = 0;
  codes = 0;
  emails = 0;
  addresses = 0;
  coordinates = 0;
  telephones = 0;
  /** Values with a year and a time of day, in a form that is not understood. */
  unreadTimes = 0;
  /** Numbers by their unit, and by the decimal mark that they need. */
  readonly numbers = { units: new Map<string, number>(), plain: 0, ".": 0, ",": 0, doubtful: "" };
  /** Dates by the orders in which they are real dates. */
  readonly dates = { all: 0, plain: 0, dmy: 0, mdy: 0, ymd: 0, shortYears: 0, doubtful: "", ignoredZone: "" };

  /** `missing` replaces the usual markers. */
  constructor(
    private readonly capacity: number,
    private readonly missing?: ReadonlySet<string>,
  ) {}

  static of(counts: TextCounts): Profile {
    const profile = new Profile(counts.length);
    for (const [text, count] of counts) profile.addValue(text, count);
    return profile.finish();
  }

  add(cell: Cell): void {
    this.filled++;
    if (typeof cell !== "object") {
      this.addValue(cell, 1);
      return;
    }
    this.lists++;
    for (const value of cell) this.addValue(value, 1);
  }

  /** Call once, after the last cell. A value that was kept is examined only now, however often it came. */
  finish(): this {
    for (const [value, count] of this.values) this.examine(value, count);
    return this;
  }

  texts(): TextCounts {
    return [...this.values].map(([value, count]) => [String(value), count]);
  }

  private addValue(value: Response, count: number): void {
    const seen = this.values.get(value);
    if (seen !== undefined) {
      this.values.set(value, seen + count);
      return;
    }
    const text = String(value);
    if (this.missing?.has(text) ?? (isMissingMarker(text) || isPlaceholder(text))) {
      this.markers.set(text, (this.markers.get(text) ?? 0) + count);
    } else if (this.values.size < this.capacity && text.length <= longestKept) {
      // A cell is a slice of a whole chunk of the file, which would stay in memory with it.
      this.values.set(structuredClone(value), count);
    } else {
      this.complete = false;
      this.examine(value, count);
    }
  }

  private examine(value: Response, count: number): void {
    const text = String(value);
    this.count += count;
    if (text.length > 254) {
      if (coordinates.test(text)) this.coordinates += count;
      return;
    }
    if (telephone.test(text)) this.telephones += count;
    if (typeof value === "number") this.addNumber("", count, true);
    else if (isCode(text)) this.codes += count;
    else if (isIP(text)) this.addresses += count;
    else if (text.includes("@") && email.test(text)) this.emails += count;
    else if (coordinates.test(text)) this.coordinates += count;
    else if (!this.examineNumber(text, count)) this.examineDate(text, count);
  }

  private addNumber(unit: string, count: number, plain: boolean): void {
    const { units } = this.numbers;
    if (unit === "" || units.size < 20 || units.has(unit)) units.set(unit, (units.get(unit) ?? 0) + count);
    if (plain) this.numbers.plain += count;
  }

  private examineNumber(text: string, count: number): boolean {
    const number = parseNumber(text);
    if (!number) return false;
    const { ".": point, ",": comma } = number.values;
    this.addNumber(number.unit, count, measure(text, "number") !== undefined);
    if (comma === undefined) this.numbers["."] += count;
    else if (point === undefined) this.numbers[","] += count;
    else if (point !== comma) this.numbers.doubtful ||= text;
    return true;
  }

  private examineDate(text: string, count: number): void {
    const date = parseDate(text, 2099);
    if (!date) {
      if (/[:.]/.test(text) && yearAndTime.test(text)) this.unreadTimes += count;
      return;
    }
    const { dates } = this;
    const { dmy, mdy, ymd } = date.values;
    dates.all += count;
    if (dmy === text) dates.plain += count;
    if (dmy) dates.dmy += count;
    if (mdy) dates.mdy += count;
    if (ymd) dates.ymd += count;
    if (date.shortYear) dates.shortYears += count;
    if (date.ignoredZone) dates.ignoredZone ||= date.ignoredZone.toUpperCase();
    if (dmy !== mdy) dates.doubtful ||= text;
  }
}
