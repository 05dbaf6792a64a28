import { sum } from "@eligo/schema/collections";
import type { Problem, Share } from "./problem.ts";

/** A stretch of a group's places that all have the same cost. A group's steps must not fall in cost. */
export interface Step {
  readonly places: number;
  readonly cost: number;
}

interface GroupColumns {
  readonly steps: readonly number[];
  /** For each quota, a column for each of their cells. Missing where they match only one, which then takes them all. */
  readonly splits: readonly (readonly number[] | undefined)[];
}

/**
 * A problem as a linear program of least cost. Its columns are the steps of each group, and for a group that matches
 * several cells of a quota, how many fill each. Its rows bound the places in all and in each cell, and make each such
 * split add up to the group's count.
 */
export class Program {
  readonly costs: number[] = [];
  /** Every column's lower bound is 0. */
  readonly columnUppers: number[] = [];
  readonly rowLowers: number[] = [];
  readonly rowUppers: number[] = [];
  /** The entries of the matrix, a column at a time. */
  readonly matrix = { starts: [0], indices: [] as number[], values: [] as number[] };
  private readonly groups: readonly GroupColumns[];

  /** `steps` has those of each group. */
  constructor(
    private readonly problem: Problem,
    steps: readonly (readonly Step[])[],
    fewestPlaces: number,
  ) {
    const totalRow = this.addRow(fewestPlaces, problem.places);
    const cellRows = problem.sizes.map((sizes) => sizes.map((size) => this.addRow(0, size)));
    this.groups = problem.groups.map(({ cells }, group): GroupColumns => {
      const own = steps[group] ?? [];
      const most = sum(own.map(({ places }) => places));
      if (most === 0) return { steps: [], splits: [] };
      const rows = [totalRow];
      const splits = cells.map((some, quota) => {
        const theirRows = some.map((cell) => cellRows[quota]?.[cell] as number);
        const row = theirRows.length === 1 ? (theirRows[0] as number) : this.addRow(0, 0);
        rows.push(row);
        return theirRows.length === 1 ? undefined : theirRows.map((cellRow) => this.addColumn(most, 0, [cellRow], row));
      });
      return { steps: own.map(({ places, cost }) => this.addColumn(places, cost, rows)), splits };
    });
  }

  /** What each group gets, when the columns have these values. They need not be whole. */
  countsFor(values: ArrayLike<number>): number[] {
    return this.groups.map(({ steps }) => sum(steps.map((column) => values[column] as number)));
  }

  sharesFor(nearlyWhole: Float64Array): Share[] {
    const values = nearlyWhole.map((value) => Math.max(Math.round(value), 0));
    return this.countsFor(values).map((count, group) => {
      const { splits } = this.groups[group] as GroupColumns;
      const cells = this.problem.groups[group]?.cells ?? [];
      return {
        count,
        splits: cells.map(
          (some, quota) => splits[quota]?.map((column) => values[column] as number) ?? some.map(() => count),
        ),
      };
    });
  }

  private addRow(lower: number, upper: number): number {
    this.rowLowers.push(lower);
    return this.rowUppers.push(upper) - 1;
  }

  /** The column is added to each of `rows`, and taken away from `minusRow`. */
  private addColumn(upper: number, cost: number, rows: readonly number[], minusRow?: number): number {
    const { starts, indices, values } = this.matrix;
    for (const row of minusRow === undefined ? rows : [...rows, minusRow]) {
      indices.push(row);
      values.push(row === minusRow ? -1 : 1);
    }
    starts.push(indices.length);
    this.costs.push(cost);
    return this.columnUppers.push(upper) - 1;
  }
}
