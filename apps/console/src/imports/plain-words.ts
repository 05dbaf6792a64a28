import { EligoError } from "@eligo/client";

// The service words its advice for the API and the command line. Here it names the page's own controls instead.

/** The label of the control for each option. */
export const optionLabels = {
  prefix: "Prefix for filter ids",
  dateOrder: "Dates",
  decimalMark: "Decimals",
  delimiter: "Delimiter",
  encoding: "Encoding",
  sheet: "Sheet",
  headerLine: "Header starts on line",
  headerRows: "Header rows",
  missing: "Cells that mean no answer",
  makeIds: "Make new participant ids",
  keepPreviews: "Keep previews and tests",
};

export const optionsHeading = "How the file is read";
export const roleLabels = { answer: "Answer", id: "Participant id", activeAt: "Time answered", skipped: "Skip" };
export const typeLabels = { string: "Text", number: "Number", date: "Date", tickBox: "Tick box" };

const label = (labels: Readonly<Record<string, string>>, name: string): string => `“${labels[name] ?? name}”`;
const option = (name: string): string => label(optionLabels, name);
const under = `under “${optionsHeading}”`;
const asId = `as ${label(roleLabels, "id")}`;

const rewordings: readonly [pattern: RegExp, reword: (...parts: string[]) => string][] = [
  [/set the option idColumn or makeIds/, () => `use another column ${asId}, or tick ${option("makeIds")} ${under}`],
  [/set the option idColumn to #\d+/, () => `use that column ${asId}`],
  [/To use a column, set the option idColumn/, () => `If a column does hold ids, use it ${asId}`],
  [/set the option idColumn/, () => `use another column ${asId}`],
  [/set the option (makeIds|keepPreviews)/, (name) => `tick ${option(name)} ${under}`],
  [/set the option delimiter or headerLine/, () => `set ${option("delimiter")} or ${option("headerLine")} ${under}`],
  [/the option (\w+)(?: to dmy, mdy or ymd)?/, (name) => `${option(name)} ${under}`],
  [/set the column's dataType to (\w+)/, (type) => `set the column's type to ${label(typeLabels, type)}`],
  [/the column's dataType/, () => "the column's type"],
  [/set each column's tickBox to true/, () => `set each column's type to ${label(typeLabels, "tickBox")}`],
  [/the column's filterId/, () => "the column's filter id"],
  [/set the column's split to/, () => "choose “Split into several answers” beside the column, and type"],
  [/set its role to (\w+)/, (role) => `set its use to ${label(roleLabels, role)}`],
  [/undo it with "eligo imports undo ID" or DELETE \S+(?=\.)/, () => "undo it in the list of imports"],
  [/Finish it with "eligo imports undo \w+"/, () => "Finish the undo in the list of imports"],
  [/ or DELETE \S+(?=\.)/, () => ""],
];

export function inPlainWords(text: string): string {
  return rewordings.reduce((plain, [pattern, reword]) => plain.replace(pattern, (_, part) => reword(part)), text);
}

/** Tick boxes that stayed apart have buttons of their own, so the warning about them is left out. */
export function plainWarnings(warnings: readonly string[]): string[] {
  return warnings.filter((warning) => !warning.includes("set the option columns to")).map(inPlainWords);
}

export function plainError(error: Error): Error {
  if (!(error instanceof EligoError)) return error;
  const { code, message, hint, status, retryAfterSeconds } = error;
  return new EligoError(code, inPlainWords(message), { hint: hint && inPlainWords(hint), status, retryAfterSeconds });
}
