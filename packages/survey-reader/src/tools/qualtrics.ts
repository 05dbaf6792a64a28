import { plainList } from "../cells/lists.ts";
import { isImportIdRow } from "../header/exporters-rows.ts";
import { type FileStart, hasColumns, type Tool } from "./tool.ts";

// Qualtrics writes three header rows: its names for the columns, the questions, and an import id for each. Its older
// format has two, with V1, V2, … above names such as ResponseID.

/** Each value of Status is exported as its text or as its number. */
const previewStatuses = new Set([
  ...["Survey Preview", "Survey Test", "Survey Preview Spam", "Offline Survey Preview"],
  ...["1", "2", "9", "17"],
]);
const spamStatuses = new Set(["Spam", "Imported Spam", "EX Spam", "8", "12", "40"]);

const previewChannels = new Set(["preview", "test"]);

/** A question that is answered by choosing. Typed text has `_TEXT` after the number, and a slider `_1`. */
const choiceImportId = /^\{["']ImportId["']: ?["']QID\d+["']\}$/;

export function qualtrics(start: FileStart): Tool | undefined {
  const { names, header } = start;
  const secondRow = header[1]?.cells.map(String) ?? [];
  const importIds = header.find(isImportIdRow)?.cells.map(String);
  const isOlderFormat = names[0] === "V1" && secondRow[0] === "ResponseID";
  if (!importIds && !isOlderFormat && !hasColumns(start, "ResponseId", "DistributionChannel")) return undefined;

  // A survey's own question may be called Status too. The import id tells them apart.
  const status = importIds
    ? importIds.findIndex((id) => /["']status["']/.test(id))
    : (isOlderFormat ? secondRow : names).indexOf("Status");
  const channel = names.indexOf("DistributionChannel");
  return {
    name: "Qualtrics",
    isPreview: ({ cells }) => previewStatuses.has(String(cells[status])) || previewChannels.has(String(cells[channel])),
    doubtAbout: ({ cells }) => (spamStatuses.has(String(cells[status])) ? "spam" : undefined),
    // Exported as numbers, the choices 1 and 3 are "1,3".
    listFormat({ index, profile }) {
      const isChoice = choiceImportId.test(importIds?.[index] ?? "") || /Selected Choice$/.test(secondRow[index] ?? "");
      const texts = profile.texts().map(([text]) => text);
      const holdsCodes = texts.every((text) => /^\d+(?:,(?:0|[1-9]\d*))*$/.test(text));
      return isChoice && holdsCodes && texts.some((text) => text.includes(",")) ? plainList(",") : undefined;
    },
  };
}
