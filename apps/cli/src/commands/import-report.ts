import type { ColumnReport, FileReport, ImportOptions, ImportReport } from "@eligo/survey-reader";
import { table } from "../table.ts";

/** The plan as a table, and then what became of the rows. */
export function describeImport(report: ImportReport): string {
  const rows = report.columns.map((column, index) => [
    `#${index + 1}`,
    shortened(column.header, 18, 17),
    column.filterId ?? `(${column.role})`,
    typeOf(column),
    counted(column.answered),
    shortened(column.reason ?? column.examples.join(" | "), 39, 0),
  ]);
  const plan = table([["", "Column", "Filter", "Type", "Answers", "Examples"], ...rows]);
  const outcome = [...outcomeOf(report), recallAdvice(report), undoAdvice(report)].flatMap((line) =>
    line ? [[line]] : [],
  );
  return [table([[describeFile(report.file)]]), plan, table(outcome)].join("\n\n");
}

export function describeWarnings({ warnings }: ImportReport): string {
  return `\n${table(warnings.map((warning) => [`Warning: ${warning}`]))}`;
}

function describeFile({
  format,
  compression,
  tool,
  encoding,
  delimiter,
  sheet,
  headerLine,
  headerRows,
}: FileReport): string {
  const facts = [
    tool ? `${format} from ${tool}` : format,
    compression && `packed with ${compression}`,
    encoding,
    delimiter && `delimiter ${JSON.stringify(delimiter)}`,
    sheet && `sheet ${JSON.stringify(sheet)}`,
    headerRows && `${counted(headerRows, "header row")} from line ${headerLine}`,
  ];
  return `Read as ${facts.filter(Boolean).join(", ")}.`;
}

function typeOf({ dataType, option, split, multiple, dateOrder, decimalMark }: ColumnReport): string {
  if (option !== undefined) return "tick box";
  const details = [
    dateOrder,
    decimalMark === "," && "decimal comma",
    split ? `split at ${JSON.stringify(split)}` : multiple && "several",
  ];
  return [dataType, ...details].filter(Boolean).join(", ");
}

function outcomeOf({ summary, participants, dryRun, columns }: ImportReport): string[] {
  const filters = new Set(columns.flatMap(({ filterId }) => filterId ?? []));
  const content = `The file holds ${counted(participants, "participant")} and ${counted(filters.size, "filter")}.`;
  return [dryRun ? `Dry run: nothing was stored. ${content}` : content, summary];
}

function recallAdvice({ recalled, dryRun }: ImportReport): string | undefined {
  if (!recalled) return undefined;
  const action = dryRun ? "add" : "undo this import, and run it again with";
  return `To correct it like the import ${recalled.importId}, ${action}: ${flagsFor(recalled.options).join(" ")}`;
}

function flagsFor({ columns = {}, missing = [], ...others }: ImportOptions): string[] {
  const plain = Object.entries(others).flatMap(([name, value]) => {
    const flag = `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
    if (typeof value === "boolean") return value ? [flag] : [];
    return [`${flag} ${shellWord(String(value))}`];
  });
  const overrides = Object.entries(columns).flatMap(([column, override]) =>
    Object.entries(override).map(([field, value]) => `--column ${shellWord(`${column}:${field}=${value}`)}`),
  );
  return [...plain, ...missing.map((marker) => `--missing ${shellWord(marker)}`), ...overrides];
}

function shellWord(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

function undoAdvice({ dryRun, importId, rows, duplicates, dropped }: ImportReport): string | undefined {
  return dryRun || duplicates + dropped === rows ? undefined : `To take it back, run: eligo imports undo ${importId}`;
}

export function counted(count: number, noun?: string): string {
  const digits = count.toLocaleString("en");
  return noun ? `${digits} ${noun}${count === 1 ? "" : "s"}` : digits;
}

/** A header keeps its end too, which is where the columns of one question differ. */
function shortened(text: string, start: number, end: number): string {
  const letters = [...text];
  if (letters.length <= start + 1 + end) return text;
  return [...letters.slice(0, start), "…", ...letters.slice(letters.length - end)].join("");
}
