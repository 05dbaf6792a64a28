import type { Response } from "@eligo/schema";

/** The part of the audience JSON that generated audiences use. */
export type Criteria =
  | { readonly type: "AND" | "OR"; readonly criteria: readonly Criteria[] }
  | { readonly type: "NOT"; readonly criteria: Criteria }
  | Leaf;

export type Leaf = Select | Range;

export interface Select {
  readonly type: "SELECT";
  readonly filterId: string;
  readonly selectedValues: readonly Response[];
}

export interface Range {
  readonly type: "NUMBER_RANGE" | "DATE_RANGE";
  readonly filterId: string;
  readonly selectedRange: { readonly lower: number | string; readonly upper: number | string };
}

export const and = (...criteria: Criteria[]): Criteria => ({ type: "AND", criteria });
export const or = (...criteria: Criteria[]): Criteria => ({ type: "OR", criteria });
export const not = (criteria: Criteria): Criteria => ({ type: "NOT", criteria });

export function select(filterId: string, selectedValues: readonly Response[]): Select {
  return { type: "SELECT", filterId, selectedValues };
}

export function range<End extends number | string>(filterId: string, lower: End, upper: End): Range {
  return { type: typeof lower === "number" ? "NUMBER_RANGE" : "DATE_RANGE", filterId, selectedRange: { lower, upper } };
}

export function leavesOf(node: Criteria): Leaf[] {
  if ("filterId" in node) return [node];
  return node.type === "NOT" ? leavesOf(node.criteria) : node.criteria.flatMap(leavesOf);
}
