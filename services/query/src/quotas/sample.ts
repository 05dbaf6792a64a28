import { cellSizes, checkQuotas, type GivenQuota } from "@eligo/eligibility";
import { EligoError, type QuotaDefinition } from "@eligo/schema";
import type { Asker, PreparedAudience } from "../audiences/audience.ts";
import type { QueryContext } from "../context.ts";
import type { EngineName } from "../engines/view.ts";
import { rankBy, rankCount, type Seed, sampleOf } from "../search/sample.ts";
import { groupByCells } from "./groups.ts";
import type { Group, Share } from "./solver/problem.ts";

export interface QuotaSample {
  /** The size of the whole audience. */
  readonly total: number;
  /** Participant numbers, ascending. */
  readonly members: Uint32Array;
  readonly engine: EngineName;
  /** The audience with the cells among its leaves, for warnings. */
  readonly withCells: PreparedAudience;
  /** The id of the cell that a member fills, by the id of its quota. */
  cellsOf(number: number): Record<string, string>;
}

interface SampleRequest {
  readonly size: number;
  readonly seed: Seed;
  readonly quotas: readonly GivenQuota[];
}

const path = "/sample/quotas";

/** The solver says how many to take from each group of those who match the same cells. The seed says who. */
export async function drawQuotaSample(
  context: QueryContext,
  audience: PreparedAudience,
  { size, seed, quotas: given }: SampleRequest,
  asker: Asker,
): Promise<QuotaSample> {
  const quotas = checkQuotas(given, path);
  const { groups, members, total, engine, withCells } = await groupByCells(context, audience, quotas, path, asker);
  const problem = { places: size, sizes: quotas.map((quota) => cellSizes(quota, size)), groups };
  const groupRank = rankBy(`groups ${seed}`);
  const lots = groups.map((_, index) => groupRank(index) / rankCount);
  const { largest, isExact, shares } = await context.solver.solve("sample", { problem, lots }, asker.work);
  if (!shares) throw largest < size && isExact ? tooLarge(size, largest) : outOfTime(size, largest);

  const rank = rankBy(seed);
  const drawn = new Map<number, { group: number; index: number }>();
  for (const [group, { count }] of shares.entries()) {
    if (count === 0) continue;
    // In order of rank, so that chance also decides who fills which of several cells.
    const chosen = sampleOf(members[group] as Uint32Array, count, rank).toSorted((a, b) => rank(a) - rank(b));
    for (const [index, number] of chosen.entries()) drawn.set(number, { group, index });
  }
  return {
    total,
    members: Uint32Array.from(drawn.keys()).sort(),
    engine,
    withCells,
    cellsOf(number) {
      const { group, index } = drawn.get(number) as { group: number; index: number };
      return cellsAt(index, groups[group] as Group, shares[group] as Share, quotas);
    },
  };
}

/** The members of a group fill its cells in order: with a split of 2 and 3, the first two fill the first cell. */
function cellsAt(
  index: number,
  group: Group,
  share: Share,
  quotas: readonly QuotaDefinition[],
): Record<string, string> {
  return Object.fromEntries(
    quotas.map(({ id, cells }, quota) => {
      let filled = 0;
      const cell = group.cells[quota]?.find((_, choice) => {
        filled += share.splits[quota]?.[choice] as number;
        return filled > index;
      });
      return [id, cells[cell as number]?.id as string];
    }),
  );
}

function tooLarge(size: number, largest: number): EligoError {
  const message = `No sample of ${size} fits these quotas. The largest that fits their cells has ${largest}.`;
  const hint = "POST /v1/feasibility names the cells that are short, or the quotas that conflict.";
  return new EligoError("invalid_request", message, { path: "/sample/size", hint, largest });
}

function outOfTime(size: number, found: number): EligoError {
  const message = `The solver's time or memory ran out before it had a balanced sample of ${size}. At least ${found} fit the cells.`;
  return new EligoError("limit_exceeded", message, { path, hint: "Use fewer cells, or raise ELIGO_SOLVER_SECONDS." });
}
