import type { Audience } from "@eligo/client";
import { linkTo, type Page, type Parameters } from "../shell/address.ts";
import { everybody } from "./tree.ts";

/** What is asked about. Without `activeWithinDays`, the service's own window applies. */
export interface Question {
  readonly criteria: Audience;
  readonly activeWithinDays?: number | null;
}

export function questionLink(
  { criteria, activeWithinDays }: Question,
  others: Parameters = {},
  page: Page = "audience",
): string {
  const active = activeWithinDays === null ? "any" : activeWithinDays?.toString();
  return linkTo(page, { ...others, active, criteria: JSON.stringify(criteria) });
}

/** Nothing, if the link is damaged: showing a part of an audience would be a wrong answer. */
export function readQuestion({ criteria: text, active }: Parameters): Question | undefined {
  if (active !== undefined && !/^(any|\d+)$/.test(active)) return undefined;
  const window = active === undefined ? {} : { activeWithinDays: active === "any" ? null : Number(active) };
  try {
    const criteria: unknown = text === undefined ? everybody : JSON.parse(text);
    return isDrawable(criteria) ? { criteria, ...window } : undefined;
  } catch {
    return undefined;
  }
}

/** Only as much as drawing needs. Whether an audience is valid is for the service to say. */
function isDrawable(json: unknown): json is Audience {
  if (!isObject(json)) return false;
  const { type, filterId, audienceId, version, criteria, selectedValues, selectedRange, query } = json;
  if (type === "NOT") return filterId === undefined && isDrawable(criteria);
  if (type === "AND" || type === "OR")
    return filterId === undefined && Array.isArray(criteria) && criteria.every(isDrawable);
  if (type === "AUDIENCE") return filterId === undefined && typeof audienceId === "string" && !isObject(version);
  if (typeof filterId !== "string") return false;
  if (selectedRange !== undefined)
    return isObject(selectedRange) && Object.values(selectedRange).every((end) => !isObject(end));
  if (selectedValues !== undefined) return Array.isArray(selectedValues) && !selectedValues.some(isObject);
  return type === "ANSWERED" || (type === "TEXT" && typeof query === "string");
}

function isObject(json: unknown): json is Record<string, unknown> {
  return typeof json === "object" && json !== null;
}

export function curlLine(origin: string, question: Question, needsKey: boolean): string {
  const body = JSON.stringify({ ...question, fresh: true }).replaceAll("'", `'\\''`);
  return [
    `curl -s ${origin}/v1/count`,
    ...(needsKey ? ['-H "authorization: Bearer $ELIGO_KEY"'] : []),
    "-H 'content-type: application/json'",
    `-d '${body}'`,
  ].join(" \\\n  ");
}
