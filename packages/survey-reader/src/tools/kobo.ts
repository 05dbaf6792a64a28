import { type ListFormat, plainList, type TextCounts } from "../cells/lists.ts";
import type { Column } from "../columns/column.ts";
import { type FileStart, hasColumns, indexOfColumn, type Tool } from "./tool.ts";

// KoboToolbox and ODK share one kind of form. A question with several answers has one column with the chosen options,
// parted by spaces. After it there may be a column of 0 and 1 for each option, named `question/option`.

export function koboOrOdk(start: FileStart): Tool | undefined {
  const { names } = start;
  const hasOptionColumns = names.some((name, index) =>
    [1, 2].every((offset) => name !== "" && names[index + offset]?.startsWith(`${name}/`)),
  );
  if (hasColumns(start, "_uuid", "_submission_time") || (hasColumns(start, "_id") && hasOptionColumns)) {
    return { name: "KoboToolbox", listFormat, personalKind, doubtAbout: rejectionIn(start, "_validation_status") };
  }
  if (hasColumns(start, "SubmissionDate", "KEY")) {
    // A form's own field may be called "key" too. ODK's comes after them all.
    const responseIdIndex = names.includes("KEY") ? names.lastIndexOf("KEY") : indexOfColumn(start, "KEY");
    return { name: "ODK", listFormat, personalKind, doubtAbout: rejectionIn(start, "ReviewState"), responseIdIndex };
  }
  // Researchers often delete the columns that name the tool, and the questions still have its layout.
  return hasOptionColumns ? { listFormat: listOfOptionColumns } : undefined;
}

function personalKind({ header: whole, parts }: Column): string | undefined {
  const header = parts?.option ?? whole;
  if (/^(?:submitter[ _]?(?:id|name)|_submitted_by)$/i.test(header)) return "the accounts of submitters";
  return /^(?:device[ _]?id|subscriberid|simserial)$/i.test(header) ? "the ids of devices" : undefined;
}

function rejectionIn(start: FileStart, column: string): Tool["doubtAbout"] {
  const index = indexOfColumn(start, column);
  return ({ cells }) => (/rejected|not[ _]approved/i.test(String(cells[index])) ? "rejected" : undefined);
}

function listFormat(column: Column, columns: readonly Column[]): ListFormat | undefined {
  const isList = column.profile.complete && holdsOptionNames(column.profile.texts());
  return listOfOptionColumns(column, columns) ?? (isList ? plainList(" ") : undefined);
}

/** In an export with labels, an option may have spaces of its own. */
function listOfOptionColumns(column: Column, columns: readonly Column[]): ListFormat | undefined {
  const options = optionsAfter(column, columns).sort((a, b) => b.length - a.length);
  const namesAnOption = column.profile.texts().some(([text]) => options.some((option) => text.startsWith(option)));
  return namesAnOption ? { ...plainList(" "), options } : undefined;
}

function optionsAfter({ header, index }: Column, columns: readonly Column[]): string[] {
  const options: string[] = [];
  for (let next = columns[index + 1]; next?.header.startsWith(`${header}/`); next = columns[next.index + 1]) {
    if (!next.profile.texts().every(([text]) => /^(?:[01](?:\.0)?|true|false)$/i.test(text))) break;
    options.push(next.header.slice(header.length + 1));
  }
  return options;
}

/** Unlike the words of a sentence, the names of options never repeat within a cell, and most also occur alone. */
function holdsOptionNames(counts: TextCounts): boolean {
  const cells = counts.map(([text]) => text.split(" "));
  const isList = (names: string[]): boolean =>
    new Set(names).size === names.length && names.every((name) => /^[a-z\d][\w-]*$/.test(name));
  const listed = new Set(cells.filter((names) => names.length > 1).flat());
  const alone = cells.filter(([name = "", another]) => another === undefined && listed.has(name));
  return cells.every(isList) && alone.length >= 2 && alone.length >= listed.size / 2;
}
