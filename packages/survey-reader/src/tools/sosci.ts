import { type FileStart, indexOfColumn, type Tool } from "./tool.ts";

// SoSci Survey heads its columns with codes, with their descriptions, or with a row of each. CASE counts the interviews
// of one project, its author's trials included.

const trialModes = new Set(["admin", "debug", "orgtest", "pretest"]);

export function soSciSurvey(start: FileStart): Tool | undefined {
  const interview = indexOfColumn(start, "CASE", "Interview-Nummer (fortlaufend)", "Interview number (ongoing)");
  const mode = indexOfColumn(start, "MODE", "Interview-Modus", "Interview mode");
  const questionnaire = indexOfColumn(
    start,
    "QUESTNNR",
    "Fragebogen, der im Interview verwendet wurde",
    "Questionnaire that has been used in the interview",
  );
  if (interview < 0 || questionnaire < 0) return undefined;
  return {
    name: "SoSci Survey",
    numbersResponses: true,
    responseIdIndex: interview,
    isPreview: ({ cells }) => trialModes.has(String(cells[mode])),
  };
}
