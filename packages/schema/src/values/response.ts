import { type Day, parseDay } from "./day.ts";

export type Response = string | number | boolean;

export const textRule = "text cannot hold NUL or a lone surrogate";

/** Postgres refuses both, so text that holds either must never be stored. */
export function isStorableText(text: string): boolean {
  return !text.includes("\0") && text.isWellFormed();
}

/** Most responses are printable ASCII with single spaces inside, and looking is several times quicker than tidying. */
const needsTidying = /[^ -~]|^ | {2}| $/;

/** Two responses are the same when their keys are. An empty key is no response. Stored hashes depend on this. */
export function responseKey(response: Response): string {
  const text = String(response);
  return (needsTidying.test(text) ? text.normalize("NFC").trim().replace(/\s+/g, " ") : text).toLowerCase();
}

/** Drops nulls, blanks and repeats, and keeps the first spelling of the rest. */
export function distinctResponses(given: readonly (Response | null)[]): Response[] {
  const byKey = new Map<string, Response>();
  for (const response of given) {
    if (response === null) continue;
    const key = responseKey(response);
    if (key !== "" && !byKey.has(key)) byKey.set(key, response);
  }
  return [...byKey.values()];
}

const plainDecimal = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/;

export function responseNumber(response: Response): number | undefined {
  if (typeof response === "boolean") return undefined;
  if (typeof response === "string" && !plainDecimal.test(response.trim())) return undefined;
  const number = Number(response);
  // Adding zero turns -0 into 0.
  return Number.isFinite(number) ? number + 0 : undefined;
}

function responseDay(response: Response): Day | undefined {
  return typeof response === "string" ? parseDay(response.trim()) : undefined;
}

/** The two orders in which responses can be compared. A date is measured in days. */
export type Scale = "number" | "date";

export const scales: readonly Scale[] = ["number", "date"];

export function measure(response: Response, scale: Scale): number | undefined {
  return scale === "number" ? responseNumber(response) : responseDay(response);
}

/** The distinct values that some responses have on a scale, in ascending order. */
export function measures(responses: readonly Response[], scale: Scale): number[] {
  const values: number[] = [];
  for (const response of responses) {
    const value = measure(response, scale);
    if (value !== undefined) values.push(value);
  }
  return values.length < 2 ? values : [...new Set(values)].sort((a, b) => a - b);
}
