import { chunks, distinct, groupBy } from "@eligo/schema";
import { AudienceSource, roundLength } from "../panel/audiences.ts";
import { type Criteria, type Leaf, leavesOf, range, select } from "../panel/criteria.ts";
import type { Bench } from "./bench.ts";

/**
 * Brings the bitmaps that some audiences need into memory without asking any of them: one count for each filter,
 * of all its values at once. Other audiences then give the runtime's compiler something to work on.
 */
export async function warmUp(
  bench: Bench,
  audiences: readonly Criteria[],
  count: (criteria: Criteria) => Promise<unknown>,
): Promise<void> {
  const practice = practiceAudiences(bench);
  const byFilter = groupBy([...audiences, ...practice].flatMap(leavesOf), ({ filterId }) => filterId);
  const requests = [...[...byFilter].flatMap(([filterId, leaves]) => covering(filterId, leaves)), ...practice];
  for (const [done, criteria] of requests.entries()) {
    await count(criteria);
    bench.onProgress({ step: "Warming", done: done + 1, total: requests.length });
  }
}

export function practiceAudiences({ panel, seconds }: Bench): Criteria[] {
  return new AudienceSource(panel, "practice")
    .rounds(Math.min(Math.ceil(seconds), 10))
    .slice(0, Math.ceil(seconds * roundLength))
    .map(({ criteria }) => criteria);
}

function covering(filterId: string, leaves: readonly Leaf[]): Criteria[] {
  if (leaves[0]?.type === "NUMBER_RANGE") return [range(filterId, 1, 100)];
  if (leaves[0]?.type === "DATE_RANGE") return [range(filterId, "2000-01-01", "2100-01-01")];
  const values = distinct(leaves.flatMap((leaf) => (leaf.type === "SELECT" ? leaf.selectedValues : [])));
  // Any one id loads the directory of them all.
  const needed = filterId === "participant-id" ? values.slice(0, 1) : values;
  return [...chunks(needed, 500)].map((some) => select(filterId, some));
}
