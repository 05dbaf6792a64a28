import type { Funnel } from "@eligo/client";

/** The step whose removal would add the most people. There is none among fewer than two, or if none adds anyone. */
export function costliestStep({ total, steps }: Pick<Funnel, "total" | "steps">): number | undefined {
  const sizes = steps.map(({ without }) => without ?? 0);
  const largest = Math.max(...sizes);
  return steps.length > 1 && largest > (total ?? 0) ? sizes.indexOf(largest) : undefined;
}
