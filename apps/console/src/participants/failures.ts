import type { Explanation } from "@eligo/client";
import { negateIf } from "../audience/tree.ts";
import { describe, type Names } from "../audience/words.ts";
import { listSome } from "../ui/format.ts";

export type ExplainedLeaf = Extract<Explanation, { filterId: string }>;

/** One sentence for each requirement that was missed. Alternatives that were all missed make one sentence. */
export function failures(node: Explanation, names: Names, wanted = true): string[] {
  if (node.matched === wanted) return [];
  if (node.type === "NOT") return failures(node.criteria, names, !wanted);
  if (node.type === "AUDIENCE") return failures(node.criteria, names, wanted);
  const needs = `Needs: ${describe(negateIf(!wanted, node), names)}.`;
  if ("filterId" in node) return [`${needs} ${theirs(node, names)}.`];
  const needsEach = (node.type === "AND") === wanted || node.criteria.length === 1;
  return needsEach ? node.criteria.flatMap((child) => failures(child, names, wanted)) : [needs];
}

function theirs({ filterId, values }: ExplainedLeaf, names: Names): string {
  return values.length === 0
    ? "They have no answer"
    : `Theirs: ${listSome(values, (value) => names.value(filterId, value))}`;
}
