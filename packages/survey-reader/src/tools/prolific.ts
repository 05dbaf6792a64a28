import { type FileStart, hasColumns, type Tool } from "./tool.ts";

export function prolific(start: FileStart): Tool | undefined {
  return hasColumns(start, "Submission id", "Participant id", "Status") ? { name: "Prolific" } : undefined;
}
