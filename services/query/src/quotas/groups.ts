import { type Condition, type Criterion, leavesOf, normalise } from "@eligo/audience-compiler";
import { cellCriteria } from "@eligo/eligibility";
import { EligoError, type QuotaDefinition } from "@eligo/schema";
import { type Asker, isEmptiedByWindow, type PreparedAudience, readCriteria } from "../audiences/audience.ts";
import type { QueryContext } from "../context.ts";
import type { EngineName } from "../engines/view.ts";
import type { Group } from "./solver/problem.ts";

/** An audience, divided into groups of those who match exactly the same cells. */
export interface Grouped {
  /** In an order that is the same on both engines. */
  readonly groups: readonly Group[];
  /** The participant numbers of each group, ascending. */
  readonly members: readonly Uint32Array[];
  readonly total: number;
  readonly engine: EngineName;
  readonly emptiedByWindow: boolean;
  /** The audience with the cells among its leaves, so that warnings cover them too. */
  readonly withCells: PreparedAudience;
}

/** More than this would hold up other requests, and the solver would not finish. */
const mostGroups = 100_000;

/** A group may match every cell, so with very many cells there may be fewer groups. */
const mostGroupsTimesCells = 10_000_000;

/** `path` leads to the quotas in the request. */
export async function groupByCells(
  context: QueryContext,
  audience: PreparedAudience,
  quotas: readonly QuotaDefinition[],
  path: string,
  asker: Asker,
): Promise<Grouped> {
  const criteria = await readCriteria(context, cellCriteria(quotas, path), audience, asker.caller);
  const cells = criteria.map((criterion) => normalise(criterion, audience));
  const most = Math.min(mostGroups, Math.floor(mostGroupsTimesCells / cells.length));
  return context.engines.read(audience.engine, [audience.withinWindow, ...cells], asker.work, async (view) => {
    const combinations = await view.combinations(audience.withinWindow, cells, most);
    if (!combinations) {
      const message = `The audience falls into too many combinations of these cells. At most ${most} are solved.`;
      throw new EligoError("limit_exceeded", message, { path, hint: "Use fewer quotas, or fewer cells that overlap." });
    }
    combinations.sort((a, b) => compareLists(a.met, b.met));
    const total = combinations.reduce((sum, { members }) => sum + members.length, 0);
    const cellsIn = byQuota(quotas);
    return {
      groups: combinations.map(({ met, members }) => ({ count: members.length, cells: cellsIn(met) })),
      members: combinations.map(({ members }) => members),
      total,
      engine: view.engine,
      emptiedByWindow: await isEmptiedByWindow(view, audience, total),
      withCells: withCells(audience, criteria, cells),
    };
  });
}

/** Turns indexes among all the cells into, for each quota, indexes among its own. */
function byQuota(quotas: readonly QuotaDefinition[]): (met: readonly number[]) => number[][] {
  const owners = quotas.flatMap(({ cells }, quota) => cells.map((_, cell) => ({ quota, cell })));
  return (met) => {
    const cells = quotas.map((): number[] => []);
    for (const index of met) {
      const { quota, cell } = owners[index] as (typeof owners)[number];
      cells[quota]?.push(cell);
    }
    return cells;
  };
}

function compareLists(a: readonly number[], b: readonly number[]): number {
  const first = a.findIndex((item, index) => item !== b[index]);
  return first < 0 ? a.length - b.length : (a[first] as number) - (b[first] ?? -1);
}

function withCells(
  audience: PreparedAudience,
  criteria: readonly Criterion[],
  cells: readonly Condition[],
): PreparedAudience {
  return {
    ...audience,
    asWritten: { kind: "and", children: [audience.asWritten, ...criteria] },
    leaves: [...audience.leaves, ...cells.flatMap((cell) => leavesOf(cell))],
  };
}
