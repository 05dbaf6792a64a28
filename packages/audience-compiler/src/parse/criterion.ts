import type { Response, Scale } from "@eligo/schema";
import type { Audience, TextMode } from "../audience.ts";
import type { RangeEnd } from "./range-end.ts";

/** A well-formed audience, node for node as it was written. */
export type Criterion =
  | { readonly kind: "and" | "or"; readonly children: readonly Criterion[] }
  | { readonly kind: "not"; readonly child: Criterion }
  | LeafCriterion;

export type LeafCriterion = { readonly filterId: string; readonly path: string; readonly written: Audience } & (
  | { readonly kind: "select"; readonly values: readonly Response[]; readonly every: boolean }
  /** A `SELECT` whose range has no end names no scale. */
  | { readonly kind: "range"; readonly scale?: Scale; readonly lower?: RangeEnd; readonly upper?: RangeEnd }
  | { readonly kind: "answered" }
  | { readonly kind: "text"; readonly query: string; readonly mode: TextMode }
);

export function leafCriteria(criterion: Criterion, found: LeafCriterion[] = []): LeafCriterion[] {
  if ("children" in criterion) for (const child of criterion.children) leafCriteria(child, found);
  else if ("child" in criterion) leafCriteria(criterion.child, found);
  else found.push(criterion);
  return found;
}
