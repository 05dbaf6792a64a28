// What the solver is asked and what it answers. Quotas, cells and groups are known by their indexes.

import { sum } from "@eligo/schema/collections";

/** People who match exactly the same cells, so that any of them can stand in for another. */
export interface Group {
  readonly count: number;
  /** For each quota, the cells that they match. */
  readonly cells: readonly (readonly number[])[];
}

export interface Problem {
  readonly places: number;
  /** For each quota, the size of each cell. */
  readonly sizes: readonly (readonly number[])[];
  readonly groups: readonly Group[];
}

/** The places that one group gets. An answer has a share for each group. */
export interface Share {
  readonly count: number;
  /** For each quota, how many of them fill each of the group's `cells`. */
  readonly splits: readonly (readonly number[])[];
}

export function placesIn(shares: readonly Share[]): number {
  return sum(shares.map(({ count }) => count));
}

/** For each quota, how many people match each cell. */
export function availableIn({ sizes, groups }: Problem): number[][] {
  return sizes.map((ofCells, quota) => {
    const available = ofCells.map(() => 0);
    for (const { count, cells } of groups) for (const cell of cells[quota] ?? []) (available[cell] as number) += count;
    return available;
  });
}

/** The most that a group could get if it were alone. It is 0 if they match no cell of some quota. */
export function mostFor({ count, cells }: Group, { places, sizes }: Omit<Problem, "groups">): number {
  const roomInEach = cells.map((some, quota) => sum(some.map((cell) => sizes[quota]?.[cell] as number)));
  return Math.min(count, places, ...roomInEach);
}

/** The solver works in floating point, so every answer is checked in whole numbers before it is used. */
export function requireFit(problem: Problem, shares: readonly Share[]): void {
  const room = problem.sizes.map((sizes) => [...sizes]);
  const isCount = (number: number): boolean => Number.isInteger(number) && number >= 0;
  let fits = shares.length === problem.groups.length && placesIn(shares) <= problem.places;
  for (const [index, group] of problem.groups.entries()) {
    const { count = NaN, splits = [] } = shares[index] ?? {};
    fits &&= isCount(count) && count <= group.count;
    for (const [quota, cells] of group.cells.entries()) {
      const split = cells.map((_, choice) => splits[quota]?.[choice] ?? NaN);
      fits &&= split.every(isCount) && sum(split) === count;
      for (const [choice, cell] of cells.entries())
        ((room[quota] as number[])[cell] as number) -= split[choice] as number;
    }
  }
  if (!fits || room.flat().some((left) => left < 0)) throw new Error("The solver's answer does not fit the quotas.");
}
