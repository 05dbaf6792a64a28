import { type Audience, type Funnel, not } from "@eligo/client";
import { asGroup } from "./tree.ts";

export interface FunnelParts {
  readonly parts: readonly Audience[];
  /** Meeting one of the parts is enough, so none of them keeps anybody out. */
  readonly areAlternatives: boolean;
}

/** The top-level criteria, each put as something that a participant meets to be in. */
export function funnelParts(criteria: Audience): FunnelParts {
  const { mode, children } = asGroup(criteria);
  const opposite = (child: Audience): Audience => (child.type === "NOT" ? child.criteria : not(child));
  return {
    parts: mode === "none" || mode === "notAll" ? children.map(opposite) : children,
    areAlternatives: children.length > 1 && (mode === "any" || mode === "notAll"),
  };
}

/** The step whose removal would add the most people. There is none among fewer than two, or if none adds anyone. */
export function costliestStep({ total, steps }: Pick<Funnel, "total" | "steps">): number | undefined {
  const sizes = steps.map(({ without }) => without ?? 0);
  const largest = Math.max(...sizes);
  return steps.length > 1 && largest > (total ?? 0) ? sizes.indexOf(largest) : undefined;
}
