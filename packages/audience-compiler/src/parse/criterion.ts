import { EligoError, quote, type Response, type Scale } from "@eligo/schema";
import type { Audience, TextMode } from "../audience.ts";
import type { RangeEnd } from "./range-end.ts";

/** A well-formed audience, node for node as it was written. */
export type Criterion =
  | { readonly kind: "and" | "or"; readonly children: readonly Criterion[] }
  | { readonly kind: "not"; readonly child: Criterion }
  | SavedCriterion
  | LeafCriterion;

/** One version of a saved audience, with that version's criteria as its child. */
export interface SavedCriterion {
  readonly kind: "saved";
  readonly audienceId: string;
  readonly version: number;
  readonly path: string;
  readonly child: Criterion;
}

/** Inside a saved audience, `path` leads to the `AUDIENCE` node, since the request holds nothing deeper. */
export type LeafCriterion = {
  readonly filterId: string;
  readonly path: string;
  readonly written: Audience;
} /** `isShared` marks a long list in a saved audience. Everything that names the audience has that very array. */ & (
  | { readonly kind: "select"; readonly values: readonly Response[]; readonly every: boolean; readonly isShared?: true }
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

/** The saved audiences that a criterion names itself, and not through another one. */
export function savedCriteria(criterion: Criterion): SavedCriterion[] {
  if (criterion.kind === "saved") return [criterion];
  if ("children" in criterion) return criterion.children.flatMap(savedCriteria);
  return "child" in criterion ? savedCriteria(criterion.child) : [];
}

/** Runs a check of a saved audience's criteria, and reports a fault at the node that names the audience. */
export function insideSaved<Result>(
  { audienceId, path }: Pick<SavedCriterion, "audienceId" | "path">,
  check: () => Result,
): Result {
  try {
    return check();
  } catch (error) {
    if (!(error instanceof EligoError)) throw error;
    const message = `In the saved audience ${quote(audienceId)}: ${error.message}`;
    throw new EligoError(error.code, message, { path, hint: error.hint });
  }
}
