import { isDeepStrictEqual } from "node:util";
import type { Condition, RangeLeaf } from "./condition.ts";
import { storedAges } from "./ranges.ts";

/**
 * For two conditions that differ only in the ends of their ranges: the stretches between the old ends and the new.
 * Whoever has no value in any of those meets both conditions or neither. Missing if they differ in any other way.
 *
 * When the day changes, "active in the last 7 days" moves its lower end by one day. So the only stretch is those two days.
 */
export function rangesBetween(before: Condition, after: Condition): RangeLeaf[] | undefined {
  const found: RangeLeaf[] = [];
  return isAlike(before, after, found) ? found : undefined;
}

function isAlike(a: Condition, b: Condition, found: RangeLeaf[]): boolean {
  if (a.kind !== b.kind) return false;
  if ("children" in a && "children" in b) {
    const { children } = b;
    const isSameLength = a.children.length === children.length;
    return isSameLength && a.children.every((child, index) => isAlike(child, children[index] as Condition, found));
  }
  if (a.kind === "not" && b.kind === "not") return isAlike(a.child, b.child, found);
  if (a.kind === "ages" && b.kind === "ages") return isAlike(storedAges(a), storedAges(b), found);
  if (a.kind !== "range" || b.kind !== "range") return isDeepStrictEqual(a, b);
  for (const end of ["lower", "upper"] as const) {
    if (a[end] !== b[end]) found.push({ ...a, lower: Math.min(a[end], b[end]), upper: Math.max(a[end], b[end]) });
  }
  return a.filterId === b.filterId && a.scale === b.scale;
}
