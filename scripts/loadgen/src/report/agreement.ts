import { groupBy } from "@eligo/schema";
import { type Report, stageNames } from "./results.ts";

export interface Agreement {
  /** How many audiences were counted by more than one stage. */
  readonly compared: number;
  readonly disagreements: readonly string[];
}

/** A fast wrong answer is worth nothing, so every count is checked against every other count of that audience. */
export function agreementOf({ results, runs }: Report): Agreement {
  const counts = stageNames.flatMap((stage) => {
    const result = results[stage];
    const timings = result && "timings" in result ? result.timings : [];
    return timings.flatMap(({ audience, count }) => (count === undefined ? [] : [{ stage, audience, count }]));
  });
  const groups = [...groupBy(counts, ({ stage, audience }) => `${runs[stage]?.day} ${audience}`).values()];
  return {
    compared: groups.filter((group) => group.length > 1).length,
    disagreements: groups
      .filter((group) => group.some(({ count }) => count !== group[0]?.count))
      .map(
        (group) => `audience ${group[0]?.audience}: ${group.map(({ stage, count }) => `${stage} ${count}`).join(", ")}`,
      ),
  };
}
