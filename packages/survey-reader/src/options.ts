import { idField } from "@eligo/schema";
import { z } from "zod";

export const columnRoles = ["id", "answer", "activeAt", "skipped"] as const;

const dateOrder = z.enum(["dmy", "mdy", "ymd"]);
const decimalMark = z.enum([".", ","]);
const columnName = z.string().min(1);

const columnOverride = z.strictObject({
  role: z.enum(columnRoles).optional(),
  /** Used as given, without the prefix. Columns that are given the same id become one multi-select filter. */
  filterId: idField.optional(),
  dataType: z.enum(["string", "number", "date"]).optional(),
  /** What separates the items of a list in one cell, or `false` to keep each cell whole. */
  split: z.union([z.string().min(1), z.literal(false)]).optional(),
  /** Whether the column is one option of a tick-box question. */
  tickBox: z.boolean().optional(),
  dateOrder: dateOrder.optional(),
  decimalMark: decimalMark.optional(),
});

/** The query string of `POST /v1/imports`. A column is named by its header, or by its position: `#3` is the third. */
export const importQuery = z.strictObject({
  dryRun: flag().optional().describe("Report the plan and store nothing."),
  idColumn: columnName.optional().describe("The column of participant ids: its header, or #N for the Nth."),
  makeIds: flag().optional().describe("Make participant ids, even if a column looks like one."),
  keepPreviews: flag().optional().describe("Import the rows that the survey tool marks as previews or tests."),
  activeAtColumn: columnName.optional().describe("The column that says when each row was answered."),
  prefix: idField.max(100).optional().describe("Put before every filter id."),
  encoding: z.string().min(1).optional().describe("Such as utf-8, utf-16le, windows-1250 or shift_jis."),
  delimiter: z
    .string()
    .regex(/^(?:tab|[^"\r\n])$/, 'a delimiter is one character, or "tab"')
    .optional()
    .describe('One character, or "tab".'),
  sheet: z.string().min(1).optional().describe("The sheet of a workbook: its name, or #N for the Nth."),
  headerLine: wholeNumber(1, 1000).optional().describe("The line, or the row of a sheet, where the header starts."),
  headerRows: wholeNumber(0, 3).optional().describe("How many rows the header has."),
  dateOrder: dateOrder.optional().describe("How to read dates such as 01/02/2024."),
  decimalMark: decimalMark.optional().describe("How to read numbers such as 1.234 and 1,234."),
  missing: json(z.array(z.string()))
    .optional()
    .describe('A JSON array of the cells that mean no answer, such as ["-99"]. It replaces the usual markers.'),
  columns: json(z.record(columnName, columnOverride))
    .optional()
    .describe(
      'A JSON object of overrides by column, such as {"#3": {"role": "skipped"}}. ' +
        "#3-#6 names several. Each may give role, filterId, dataType, split, tickBox, dateOrder and decimalMark.",
    ),
});

/** The same options as a report gives them back, with numbers, lists and flags as JSON has them. */
export const reportedOptions = z.record(z.string(), z.unknown()) as z.ZodType<ImportOptions>;

export type ImportOptions = z.output<typeof importQuery>;
export type ColumnOverride = z.output<typeof columnOverride>;
export type DateOrder = z.output<typeof dateOrder>;
export type DecimalMark = z.output<typeof decimalMark>;

/** A bare `?dryRun` is true. */
function flag(): z.ZodType<boolean, string> {
  return z.stringbool({ truthy: ["true", "1", ""], falsy: ["false", "0"] });
}

function wholeNumber(least: number, most: number): z.ZodType<number, string> {
  return z.string().regex(/^\d+$/, "expected a whole number").transform(Number).pipe(z.number().min(least).max(most));
}

function json<Value>(schema: z.ZodType<Value>): z.ZodType<Value, string> {
  return z
    .string()
    .transform((text, context): unknown => {
      try {
        return JSON.parse(text);
      } catch {
        context.addIssue("expected JSON");
        return z.NEVER;
      }
    })
    .pipe(schema);
}
