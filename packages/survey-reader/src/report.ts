import { z } from "zod";
import { columnRoles, reportedOptions } from "./options.ts";

const columnReport = z.object({
  header: z.string().describe("The column's name in the file. A question above an option gives both."),
  role: z.enum(columnRoles),
  filterId: z.string().optional().describe("The columns of one tick-box question share it."),
  dataType: z.enum(["string", "number", "date"]).optional(),
  title: z.string().optional().describe("The full question."),
  multiple: z.boolean().optional().describe("Whether a participant can have several responses."),
  option: z.string().optional().describe("The response that a tick in this column stands for."),
  split: z.string().optional().describe("What separates the items of a list in one cell."),
  dateOrder: z.string().optional().describe("Given where the column's dates could be read in another order."),
  decimalMark: z.string().optional().describe("Given where the column's numbers have a point or a comma."),
  reason: z.string().optional().describe("Why the column is skipped."),
  answered: z.number().describe("How many rows have a value here."),
  examples: z.array(z.string()).describe("A few values as they are read. A skipped column shows none."),
  warnings: z.array(z.string()).optional().describe("The warnings about this column, each in full."),
});

const fileReport = z.object({
  format: z.enum(["csv", "xlsx", "json", "jsonl", "sav"]),
  compression: z.enum(["zip", "gzip"]).optional().describe("What the table was packed in."),
  tool: z.string().optional().describe("The survey tool that wrote the file, where that is certain."),
  encoding: z.string().optional(),
  delimiter: z.string().optional(),
  sheet: z.string().optional(),
  headerLine: z.number().optional(),
  headerRows: z.number().optional(),
});

const unjoinedBoxes = z.object({
  columns: z.array(z.number()).describe("Their positions, from 1."),
  question: z.string().optional().describe("Missing where each column is headed by its option alone."),
  filterId: z.string().describe("To join them, give each of the columns this `filterId`, and `tickBox: true`."),
});

const answerChanges = z.object({
  added: z.number().describe("The participant had no answer to that filter."),
  replaced: z.number().describe("It takes the place of a different answer."),
  unchanged: z.number().describe("The participant has the same answer."),
  outdated: z.number().describe("It changes nothing, because the participant's answer is dated later."),
});

const recalled = z.object({
  importId: z.string(),
  options: reportedOptions.describe("Add these to the request's options to correct this file in the same way."),
});

/** The reply of `POST /v1/imports`. */
export const importReport = z.object({
  importId: z.string().describe("The id with which to undo it. In a dry run, the id that it would have."),
  summary: z.string().describe("What the import changed, or would change, in a few sentences."),
  participants: z.number().describe("How many different participants the file holds."),
  rows: z.number().describe("How many rows of data it holds."),
  duplicates: z.number().describe("Rows that an earlier import of the same file had stored."),
  dropped: z.number().describe("Rows of erased participants, which are not stored."),
  existing: z.number().describe("How many of the participants were known before."),
  created: z.number().describe("How many of the participants are new to the panel."),
  erased: z.number().describe("How many of the participants were erased, and so are left out."),
  deleted: z.number().describe("How many of the known participants are deleted. They stay hidden."),
  answers: answerChanges.describe("The answers in the rows that are stored, beside those from before the import."),
  dryRun: z.boolean(),
  resumes: z.boolean().describe("Whether it goes on with an import of this file that had not finished."),
  options: reportedOptions.describe("Those of the request, or of the unfinished import that it finishes."),
  recalled: recalled.optional().describe("The corrections of an earlier import of this file, or of a similar one."),
  file: fileReport.describe("How the file was read."),
  columns: z.array(columnReport).describe("One entry for each column of the file, in order."),
  unjoined: z.array(unjoinedBoxes).describe("Columns that look like the tick boxes of one question, but stay apart."),
  warnings: z.array(z.string()),
});

export type ImportReport = z.output<typeof importReport>;
export type ColumnReport = z.output<typeof columnReport>;
export type UnjoinedBoxes = z.output<typeof unjoinedBoxes>;
export type AnswerChanges = z.output<typeof answerChanges>;
export type FileReport = z.output<typeof fileReport>;

export interface ImportProgress {
  readonly stage: "reading" | "checking" | "comparing" | "storing";
  /** How much of the stage is done, from 0 to 1. */
  readonly share: number;
}
