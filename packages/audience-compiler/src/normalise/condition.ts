import type { Day, List, Scale } from "@eligo/schema";
import type { TextMode } from "../audience.ts";

/**
 * What every back end takes. `not` stands only on leaves, groups are flat, no set is empty, and nothing needs
 * the clock or the catalogue any more.
 */
export type Condition = Group | { readonly kind: "not"; readonly child: Leaf } | Leaf;

export interface Group {
  readonly kind: "and" | "or";
  readonly children: readonly Condition[];
}

export type Leaf =
  | {
      readonly kind: "responses";
      readonly filterId: string;
      readonly keys: ReadonlySet<string>;
      readonly every: boolean;
    }
  | { readonly kind: "entries"; readonly filterId: List; readonly ids: ReadonlySet<string>; readonly every: boolean }
  | { readonly kind: "participants"; readonly ids: readonly string[] }
  | { readonly kind: "answered"; readonly filterId: string }
  | RangeLeaf
  | ValuesLeaf
  | AgesLeaf
  | TextLeaf;

/** An open end is infinite. */
export interface RangeLeaf {
  readonly kind: "range";
  readonly filterId: string;
  readonly scale: Scale;
  readonly lower: number;
  readonly upper: number;
}

export interface ValuesLeaf {
  readonly kind: "values";
  readonly filterId: string;
  readonly scale: Scale;
  readonly values: ReadonlySet<number>;
  readonly every: boolean;
}

/** Any of some ages on one day. As ranges of birthdays a long list would be thousands of leaves, which the predicate does not need. */
export interface AgesLeaf {
  readonly kind: "ages";
  readonly values: ReadonlySet<number>;
  readonly today: Day;
}

export interface TextLeaf {
  readonly kind: "text";
  readonly filterId: string;
  readonly query: string;
  readonly mode: TextMode;
}

export const everybody: Condition = { kind: "and", children: [] };
export const nobody: Condition = { kind: "or", children: [] };

export function isEverybody(condition: Condition): boolean {
  return condition.kind === "and" && condition.children.length === 0;
}

export function allOf(conditions: readonly Condition[]): Condition {
  return group("and", conditions);
}

export function anyOf(conditions: readonly Condition[]): Condition {
  return group("or", conditions);
}

export function negate(condition: Condition): Condition {
  switch (condition.kind) {
    case "and":
      return anyOf(condition.children.map(negate));
    case "or":
      return allOf(condition.children.map(negate));
    case "not":
      return condition.child;
    default:
      return { kind: "not", child: condition };
  }
}

export function leavesOf(condition: Condition, found: Leaf[] = []): Leaf[] {
  if ("children" in condition) for (const child of condition.children) leavesOf(child, found);
  else found.push(condition.kind === "not" ? condition.child : condition);
  return found;
}

function group(kind: Group["kind"], conditions: readonly Condition[]): Condition {
  const children: Condition[] = [];
  for (const condition of conditions) {
    if (!("children" in condition)) children.push(condition);
    else if (condition.kind === kind) for (const child of condition.children) children.push(child);
    // Nobody in an AND, or everybody in an OR, settles it.
    else if (condition.children.length === 0) return condition;
    else children.push(condition);
  }
  return children.length === 1 ? (children[0] as Condition) : { kind, children };
}
