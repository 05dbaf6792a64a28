import { isResponseMarker } from "../header/exporters-rows.ts";
import { type FileStart, hasColumns, type Tool } from "./tool.ts";

// SurveyMonkey writes two header rows: each question once, and its options below it.

export function surveyMonkey(start: FileStart): Tool | undefined {
  const isCertain =
    hasColumns(start, "Respondent ID", "Collector ID") ||
    hasColumns(start, "RespondentID", "CollectorID") ||
    (hasColumns(start, "RespondentID") && start.header[1]?.cells.some(isResponseMarker));
  return isCertain ? { name: "SurveyMonkey" } : undefined;
}
