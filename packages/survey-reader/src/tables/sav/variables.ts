import { formatInstant } from "@eligo/schema";
import type { Cell, Variable } from "../table.ts";
import { clockTime } from "../xlsx-formats.ts";
import { Cursor, damaged, numberAt } from "./cursor.ts";
import { type Dictionary, type StoredVariable, slotBytes, type ValueLabel } from "./dictionary.ts";
import type { Decoder } from "./encoding.ts";

/** A variable as SPSS shows it. */
export interface SavVariable extends Variable {
  readonly name: string;
  /** In eight bytes, by which other records refer to it. */
  readonly shortName: string;
  /** Its cell in the bytes of one case. A missing value is blank, and a value with a label is that label. */
  read(bytes: Buffer): Cell;
}

type Value = string | number;

const extensions = { longNames: 13, longTexts: 14, longTextLabels: 21, longTextMissing: 22 };

/** A text of over 255 bytes is stored as several variables: one for each 252 bytes, though each holds 255. */
const bytesCountedInSegment = 252;

/** What SPSS stores for a number that was never given. */
export const systemMissing = -Number.MAX_VALUE;

export function variablesOf(dictionary: Dictionary, { decode }: Decoder): SavVariable[] {
  const { isBigEndian } = dictionary;
  const extension = (number: number): Buffer => dictionary.extensions.get(number) ?? Buffer.alloc(0);
  const longNames = pairsIn(extension(extensions.longNames));
  const longWidths = pairsIn(extension(extensions.longTexts));
  const longTextLabels = readLongTextLabels(new Cursor(extension(extensions.longTextLabels), isBigEndian), decode);
  const longTextMissing = readLongTextMissing(new Cursor(extension(extensions.longTextMissing), isBigEndian), decode);
  const decodedSets = new Map<readonly ValueLabel[], Map<Value, string>>();

  function variableFrom(segments: readonly StoredVariable[], longName: string | undefined): SavVariable {
    const first = segments[0] as StoredVariable;
    const name = decode(longName ? Buffer.from(longName, "latin1") : first.shortName);
    const isText = first.width > 0;
    const valueIn = (bytes: Buffer): Value => (isText ? decode(bytes) : numberAt(bytes, 0, isBigEndian));
    const missing = new Set([...first.missingValues, ...((isText && longTextMissing.get(name)) || [])].map(valueIn));
    const labelSets = [...first.labelSets, (isText && longTextLabels.get(name)) || []].map((set) => {
      const decoded = decodedSets.get(set) ?? new Map(set.map(([value, label]) => [valueIn(value), decode(label)]));
      decodedSets.set(set, decoded);
      return decoded;
    });
    const labelled = labelSets.filter(({ size }) => size > 0);
    const labelOf = (value: Value): string | undefined => labelled.find((set) => set.has(value))?.get(value);
    const codeOf = (label: string): Value | undefined => {
      for (const set of labelled) for (const [code, text] of set) if (text === label && !missing.has(code)) return code;
      return undefined;
    };

    const readText = (bytes: Buffer): Cell => {
      const pieces = segments.map(({ firstSlot, width }) => bytes.subarray(firstSlot * slotBytes).subarray(0, width));
      const text = decode(Buffer.concat(pieces));
      return missing.has(text) ? "" : labelOf(text) || text;
    };
    const [lowestMissing, highestMissing] = first.missingRange ?? [Infinity, -Infinity];
    const show = numberFormat(first.format);
    const readNumber = (bytes: Buffer): Cell => {
      const number = numberAt(bytes, first.firstSlot * slotBytes, isBigEndian);
      if (number === systemMissing || !Number.isFinite(number)) return "";
      if (missing.has(number) || (number >= lowestMissing && number <= highestMissing)) return "";
      return labelOf(number) || show(number);
    };
    return {
      name,
      shortName: decode(first.shortName),
      label: decode(first.label),
      valueLabels: labelled.length > 0 ? { codeOf, labelOf } : undefined,
      read: isText ? readText : readNumber,
    };
  }

  const variables: SavVariable[] = [];
  for (let index = 0; index < dictionary.variables.length; ) {
    const shortName = (dictionary.variables[index] as StoredVariable).shortName.toString("latin1").replace(/ +$/, "");
    const count = Math.ceil(Number.parseInt(longWidths.get(shortName) ?? "1", 10) / bytesCountedInSegment);
    const segments = dictionary.variables.slice(index, index + count);
    if (!(count >= 1) || segments.length < count) throw damaged("a long text lacks some of its parts");
    variables.push(variableFrom(segments, longNames.get(shortName)));
    index += count;
  }
  return variables;
}

/** `SHORT=value`, parted by tabs. They stay undecoded, since a short name may end in the middle of a character. */
function pairsIn(record: Buffer): Map<string, string> {
  const pairs = record.toString("latin1").split("\t");
  return new Map(pairs.map((pair) => pair.split("=", 2) as [string, string]));
}

function readLongTextLabels(cursor: Cursor, decode: Decoder["decode"]): Map<string, ValueLabel[]> {
  const byName = new Map<string, ValueLabel[]>();
  while (!cursor.isAtEnd) {
    const name = decode(cursor.sized());
    cursor.int(); // The variable's width.
    byName.set(
      name,
      cursor.repeat(cursor.int(), () => [cursor.sized(), cursor.sized()]),
    );
  }
  return byName;
}

function readLongTextMissing(cursor: Cursor, decode: Decoder["decode"]): Map<string, Buffer[]> {
  const byName = new Map<string, Buffer[]>();
  while (!cursor.isAtEnd) {
    const name = decode(cursor.sized());
    const count = cursor.bytes(1).readUInt8();
    const values = cursor.repeat(count, () => {
      // The length, always 8, stands before the first value. Some writers repeat it before the others.
      if (cursor.int() !== slotBytes) cursor.offset -= 4;
      return cursor.bytes(slotBytes);
    });
    byName.set(name, values);
  }
  return byName;
}

const formatTypes = {
  date: [20, 23, 24, 28, 29, 30, 38, 39],
  dateAndTime: [22, 41],
  duration: [21, 25, 40],
  leadingZeros: [16],
};

const secondsPerDay = 86_400;

/** SPSS counts seconds from this day. */
const firstInstant = Date.UTC(1582, 9, 14);
const lastInstant = Date.UTC(9999, 11, 31);

function isoTimestamp(seconds: number): string | undefined {
  const instant = firstInstant + Math.floor(seconds) * 1000;
  return seconds >= 0 && instant <= lastInstant ? formatInstant(instant).slice(0, 19) : undefined;
}

function numberFormat({ type, width }: StoredVariable["format"]): (number: number) => Cell {
  if (formatTypes.date.includes(type)) return (seconds) => isoTimestamp(seconds)?.slice(0, 10) ?? seconds;
  if (formatTypes.dateAndTime.includes(type)) return (seconds) => isoTimestamp(seconds) ?? seconds;
  if (formatTypes.duration.includes(type))
    return (seconds) => (seconds < 0 ? seconds : clockTime(seconds / secondsPerDay));
  if (!formatTypes.leadingZeros.includes(type)) return (number) => number;
  return (number) => (Number.isSafeInteger(number) && number >= 0 ? String(number).padStart(width, "0") : number);
}
