import { type Response, responseNumber } from "./response.ts";

// A stored format: how an exported CSV file holds the responses to one filter, and also its headers and ids.

/** What a spreadsheet would run, and what `decodeCell` would take for its own marks. */
const specialStart = /^(?:\s*[=+\-@＝＋－＠]|['[\t\r\n])/;

/** One response as itself, several as a JSON array. An apostrophe goes before text that could run as a formula. */
export function encodeCell(values: readonly Response[]): string {
  const [only] = values;
  if (only === undefined) return "";
  if (values.length > 1) return JSON.stringify(values);
  const text = String(only);
  if (plainValue(text) !== text) return text;
  // A number with an exponent would come back as text, which takes no part in ranges.
  if (typeof only === "number") return JSON.stringify(values);
  return specialStart.test(text) ? `'${text}` : text;
}

/** Gives back the same responses, though `"5"` returns as `5`. Text that no export would write is one response. */
export function decodeCell(text: string): Response[] {
  if (text === "") return [];
  if (text.startsWith("'")) return [text.slice(1)];
  return parseResponses(text) ?? [plainValue(text)];
}

function plainValue(text: string): Response {
  if (text === "true" || text === "false") return text === "true";
  const number = responseNumber(text);
  return number !== undefined && String(number) === text ? number : text;
}

function parseResponses(text: string): Response[] | undefined {
  if (!text.startsWith("[")) return undefined;
  try {
    const values: unknown[] = JSON.parse(text);
    return values.every(isResponse) ? values : undefined;
  } catch {
    return undefined;
  }
}

function isResponse(value: unknown): value is Response {
  return typeof value === "string" || typeof value === "boolean" || Number.isFinite(value);
}
