import type { Cell, Row } from "../tables/table.ts";

// Header rows that a survey tool adds below its columns' names. They must be known before the tool is.

/** Qualtrics' third row. */
export function isImportIdRow({ cells }: Row): boolean {
  return cells.some((cell) => /^\{["']ImportId["']/.test(String(cell)));
}

/** SurveyMonkey writes this under a question that has no options of its own. */
export function isResponseMarker(cell: Cell): boolean {
  return /^(?:open-ended )?response$/i.test(String(cell));
}

export function isExportersRow(row: Row): boolean {
  return isImportIdRow(row) || row.cells.some(isResponseMarker);
}
