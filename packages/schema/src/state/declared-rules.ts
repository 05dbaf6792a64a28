import type { Declaration } from "../filters.ts";
import { measure, type Response, responseKey } from "../values/response.ts";

export interface Breach {
  /** Names the rule and never the response, which is personal data. */
  readonly rule: string;
  /** Which response broke it, if a single one did. */
  readonly response?: Response;
}

/** The first of a question's declared rules that some distinct responses break. */
export function breachOf(declared: Declaration, responses: readonly Response[]): Breach | undefined {
  if (declared.multiple === false && responses.length > 1) return { rule: "takes one response" };
  for (const response of responses) {
    const rule = ruleBroken(declared, response);
    if (rule) return { rule, response };
  }
  return undefined;
}

function ruleBroken(declared: Declaration, response: Response): string | undefined {
  const { dataType, min, max } = declared;
  if (dataType === "number" && measure(response, "number") === undefined) return "takes numbers";
  if (dataType === "date" && measure(response, "date") === undefined) return "takes ISO dates";
  if (min !== undefined && !(distanceAbove(min, response) >= 0)) return `takes values from ${min}`;
  if (max !== undefined && !(distanceAbove(max, response) <= 0)) return `takes values up to ${max}`;
  if (declared.strict && declared.choices && !choiceKeys(declared).has(choiceKey(declared, response))) {
    return "takes only its declared choices";
  }
  return undefined;
}

/** NaN if the response is not of the bound's kind. */
function distanceAbove(bound: number | string, response: Response): number {
  const scale = typeof bound === "number" ? "number" : "date";
  return (measure(response, scale) ?? Number.NaN) - (measure(bound, scale) ?? Number.NaN);
}

const keysByDeclaration = new WeakMap<Declaration, Set<string | number>>();

function choiceKeys(declared: Declaration): Set<string | number> {
  const keys =
    keysByDeclaration.get(declared) ?? new Set(declared.choices?.map((choice) => choiceKey(declared, choice)));
  keysByDeclaration.set(declared, keys);
  return keys;
}

function choiceKey({ dataType }: Declaration, response: Response): string | number {
  return (dataType && dataType !== "string" ? measure(response, dataType) : undefined) ?? responseKey(response);
}
