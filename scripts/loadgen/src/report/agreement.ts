import { groupBy } from "@eligo/schema";
import { type Report, type Results, type StageName, stageNames, type Timing } from "./results.ts";

export interface Agreement {
  /** How many audiences were counted by more than one stage. */
  readonly compared: number;
  readonly disagreements: readonly string[];
}

/** A fast wrong answer is worth nothing, so every count is checked against every other count of that audience. */
export function agreementOf({ results, otherResults, runs }: Report): Agreement {
  const counts = stageNames.flatMap((stage) => {
    const countsOf = (by: string, timings: readonly Timing[] = []) =>
      timings.flatMap(({ audience, count }) =>
        count === undefined ? [] : [{ by, day: runs[stage]?.day, audience, count }],
      );
    const other = runs[stage]?.against?.sameDates ? otherResults?.[stage] : undefined;
    return [
      ...countsOf(stage, timingsOf(results[stage])),
      ...countsOf(`the other build's ${stage}`, timingsOf(other)),
      ...(stage === "croaring" ? countsOf("Eligo beside croaring", results.croaring?.eligo) : []),
    ];
  });
  const groups = [...groupBy(counts, ({ day, audience }) => `${day} ${audience}`).values()];
  return {
    compared: groups.filter((group) => group.length > 1).length,
    disagreements: groups
      .filter((group) => group.some(({ count }) => count !== group[0]?.count))
      .map((group) => `audience ${group[0]?.audience}: ${group.map(({ by, count }) => `${by} ${count}`).join(", ")}`),
  };
}

function timingsOf(result: Results[StageName] | undefined): readonly Timing[] {
  return result && "timings" in result ? result.timings : [];
}
