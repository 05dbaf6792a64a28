import { quote } from "@eligo/schema";
import type { Column } from "../columns/column.ts";
import type { Warnings } from "../warnings.ts";

// A statistics file may label only some of a variable's numbers. "Splendid" for 10 and "90 or older" for 90 are points
// of the scale, and a range must find them. "Refused" for 99 is none, and no range may find it.

const noAnswer =
  /refus|(?:n.?t|not) know|unknown|not (?:sure|appl|ask|answer|stated|ascertain)|no (?:answer|response|opinion|reply)|prefer not|rather not|declin|unsure|can.?t (?:say|choose)|missing|skip|inapp|^other|^(?:dk|n\/?a|iap)\b|wei(?:ß|ss) nicht|keine angabe|verweiger|sais pas|no sabe|no contesta|não sabe|non s[ao]|weet niet/i;

/** Such as 77, 98 and 999. */
const usualCodeForNoAnswer = /^(?:9+[5-9]|7{2,}|8{2,})$/;

/** With more labels in use than this, a variable is a list of choices. */
const mostLabels = 12;

/** The labels in a column that are points of a scale, with their numbers. There are none in a list of choices. */
export function labelsOnScale(column: Column): Map<string, number> {
  const labels = column.variable?.valueLabels;
  const { numbers, worded } = valuesOf(column);
  if (!labels || numbers.length === 0 || worded.length > mostLabels) return new Map();

  const isPoint = (code: number): boolean => {
    const label = labels.labelOf(code);
    if (!label || label === String(code)) return false;
    if (label.match(/\d+/g)?.includes(String(code))) return true;
    if (code < 0 && numbers.every((number) => number >= 0) && !labels.labelOf(-code)) return false;
    return !noAnswer.test(label) && !usualCodeForNoAnswer.test(String(code));
  };
  const points = worded.flatMap((label) => {
    const code = labels.codeOf(label);
    return typeof code === "number" && isPoint(code) ? [[label, code] as const] : [];
  });
  // Choices are numbered one after another, and a tick box has only two values.
  const areChoices = points.some(([, code]) => isPoint(code - 1) || isPoint(code + 1));
  const isScale = !areChoices && points.length + numbers.length > 2 && points.length <= Math.max(3, numbers.length + 1);
  return new Map(isScale ? points : []);
}

export function warnOfValueLabels(column: Column, warnings: Warnings): void {
  const { numbers, worded } = valuesOf(column);
  const [point] = labelsOnScale(column);
  if (point) {
    const detail = `${quote(point[0])} as ${point[1]}`;
    warnings.addFor(column, {
      one: `has labels for some points of its scale, which were read as their numbers: ${detail}`,
      several: "have labels for some points of their scales, which were read as their numbers",
      detail,
      advice: "To keep the labels, set the column's dataType to string.",
    });
  } else if (worded[0] && numbers.length > 0) {
    warnings.addFor(column, {
      one: `has labels for only some of its numbers, and a range will miss an answer such as ${quote(worded[0])}`,
      several: "have labels for only some of their numbers, and a range will miss those answers",
      detail: quote(worded[0]),
      advice: "To import the numbers in place of the labels, set the column's dataType to number.",
    });
  }
}

/** A label that only repeats its number counts as that number. */
function valuesOf({ variable, profile }: Column): { numbers: number[]; worded: string[] } {
  const labels = variable?.valueLabels;
  const values = labels ? [...profile.values.keys()] : [];
  const isNumber = (value: unknown): boolean => typeof value === "number" || labels?.labelOf(Number(value)) === value;
  return { numbers: values.filter(isNumber).map(Number), worded: values.filter((one) => !isNumber(one)).map(String) };
}
