import type { FileStart, Tool } from "./tool.ts";

// LimeSurvey heads its columns with codes, with the full text, or with both: `lastpage. Last page`. It writes each
// option of a question as `Question [Option]` with Yes or No, which is also how it writes the rows of a grid.

const ownColumns = [
  /^(?:submit ?date\b|date[ _]submitted$|datum abgeschickt$|date de soumission$)/i,
  /^(?:lastpage\b|last[ _]page$|letzte seite$|dernière page$)/i,
  /^(?:startlanguage\b|start[ _]language$|start-sprache$|langue de départ$)/i,
];

/** The personal code with which an invited participant opened the survey. */
const token = /^(?:token(?:\W.*)?|access[ _]code|zugangs(?:code|schlüssel)|code d.accès)$/i;

export function limeSurvey({ names }: FileStart): Tool | undefined {
  const hasOwnColumns = ownColumns.filter((own) => names.some((name) => own.test(name))).length >= 2;
  const codedId = names.indexOf("id. Response ID");
  if (!hasOwnColumns && codedId < 0) return undefined;
  return {
    name: "LimeSurvey",
    numbersResponses: true,
    responseIdIndex: codedId,
    personalKind: ({ index }) => (token.test(names[index] ?? "") ? "access codes" : undefined),
  };
}
