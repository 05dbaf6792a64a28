import { allOf, anyOf, type Condition } from "./condition.ts";

/** Equal for conditions that differ only in order, repeats or needless nesting. */
export function canonicalText(condition: Condition): string {
  return textOf(withoutRepeats(condition));
}

/** Dropping a repeat can leave a group of one, which then dissolves into its parent and may repeat something there. */
function withoutRepeats(condition: Condition): Condition {
  if (!("children" in condition)) return condition;
  const join = condition.kind === "and" ? allOf : anyOf;
  const flat = join(condition.children.map(withoutRepeats));
  if (!("children" in flat) || flat.kind !== condition.kind) return flat;
  return join([...new Map(flat.children.map((child) => [textOf(child), child])).values()]);
}

const texts = new WeakMap<Condition, string>();

function textOf(condition: Condition): string {
  const text = texts.get(condition) ?? spell(condition);
  texts.set(condition, text);
  return text;
}

function spell(condition: Condition): string {
  if ("children" in condition) return `${condition.kind}(${condition.children.map(textOf).sort().join()})`;
  if (condition.kind === "not") return `not(${textOf(condition.child)})`;
  return JSON.stringify(condition, (key, value) => {
    if (key === "ids" || value instanceof Set) return [...new Set(value)].map(String).sort();
    return typeof value === "number" ? String(value) : value;
  });
}
