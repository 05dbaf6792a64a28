import type { DecimalMark } from "../options.ts";

export interface WrittenNumber {
  /** Its value if the decimal mark is a point, and if it is a comma. At least one is given. */
  readonly values: Readonly<Record<DecimalMark, number | undefined>>;
  /** A currency or a percent sign before or after the digits, or a word after them. */
  readonly unit: string;
}

const outline =
  /^(\()?([+-])?(\p{Sc}|[A-Z]{1,2}\$)? ?(-)?([\d.,][\d.,'’ ]*?)(e[+-]?\d{1,3})?(-)? ?(%|\p{Sc}|[\p{L}°][\p{L}/]{0,11}\.?)?(\))?$/iu;

const spellings: Readonly<Record<DecimalMark, RegExp>> = {
  ".": /^(\d*|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}|[1-9]\d{0,2}(?:[ '’]\d{3})+)(?:\.(\d+))?$/,
  ",": /^(\d*|[1-9]\d{0,2}(?:\.\d{3})+|[1-9]\d{0,2}(?:[ '’]\d{3})+)(?:,(\d+))?$/,
};

/** Digits that are a name and not an amount: a leading zero, a telephone's plus, or too many for a double. */
export function isCode(text: string): boolean {
  return /^(?:0\d+|\+\d{7,}|\d{16,})$/.test(text);
}

export function isSymbolUnit(unit: string): boolean {
  return /[%\p{Sc}]/u.test(unit);
}

export function parseNumber(text: string): WrittenNumber | undefined {
  if (/^-?\d{1,15}$/.test(text)) return { values: { ".": Number(text) + 0, ",": Number(text) + 0 }, unit: "" };
  if (text.length > 40 || isCode(text)) return undefined;
  const parts = outline.exec(text.normalize("NFKC").replace(/^[−–]/, "-"));
  if (!parts) return undefined;
  const [, opening, sign, before, minus, digits = "", exponent = "", trailingMinus, after, closing] = parts;
  if (Boolean(opening) !== Boolean(closing) || (before && after)) return undefined;
  // "(1)", "5-" and "12e34" are labels and codes far more often than they are amounts.
  if (/^\d+$/.test(digits) && !before && (opening || trailingMinus || /^e\d/i.test(exponent))) return undefined;
  const negative = opening || minus || trailingMinus || sign === "-";
  const read = (mark: DecimalMark): number | undefined => {
    const [matched, whole = "", fraction = "0"] = spellings[mark].exec(digits) ?? [];
    const value = Number(`${negative ? "-" : ""}${whole.replace(/\D/g, "")}.${fraction}${exponent}`);
    return matched && Number.isFinite(value) ? value + 0 : undefined;
  };
  const values = { ".": read("."), ",": read(",") };
  return (values["."] ?? values[","]) === undefined ? undefined : { values, unit: before ?? after ?? "" };
}
