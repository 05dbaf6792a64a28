import { AudienceSql, type Condition, countSql, type Statement, scaleRowsSql } from "@eligo/audience-compiler";
import type { Db } from "@eligo/database";
import { packedIntegers, unpackIntegers } from "@eligo/database";
import type { Promotions, Scale } from "@eligo/schema";
import { bitsOfNumbers } from "@eligo/stored-sets";
import { run } from "../postgres/run.ts";
import type { Combination, FunnelStep, View } from "./view.ts";

/** `db` is one snapshot, and `promotions` was read in it. */
export class SqlView implements View {
  readonly engine = "sql";

  constructor(
    private readonly db: Db,
    private readonly promotions: Promotions,
  ) {}

  /** Runs a statement that is written around an audience's tests. */
  select<Row>(write: (audience: AudienceSql) => string): Promise<Row[]> {
    const audience = new AudienceSql(this.promotions);
    return this.run(audience.statement(write(audience)));
  }

  async count(audience: Condition): Promise<number> {
    const [row] = await this.run<{ count: string }>(countSql(audience, this.promotions));
    return Number(row?.count);
  }

  async countEach(audience: Condition, parts: readonly Condition[]): Promise<number[]> {
    if (parts.length === 0) return [];
    const [row] = await this.select<{ counts: number[] }>(
      (sql) =>
        `select ${countsOf(parts.map((part) => sql.test(part)))} as counts from participant p ${sql.where(audience)}`,
    );
    return row?.counts ?? [];
  }

  async combinations(
    audience: Condition,
    parts: readonly Condition[],
    most: number,
  ): Promise<Combination[] | undefined> {
    const found = await this.select<{ positions: number[]; members: string }>(
      (sql) => `
        select array_positions(array[${parts.map((part) => sql.test(part)).join()}]::boolean[], true) as positions,
          ${packedIntegers("p.number")} as members
        from participant p ${sql.where(audience)} group by 1 limit ${most + 1}`,
    );
    if (found.length > most) return undefined;
    return found.map(({ positions, members }) => ({
      met: positions.map((position) => position - 1),
      members: unpackIntegers(members).sort(),
    }));
  }

  /** One scan, grouped by the first step that a participant misses and by whether it is the only one. */
  async funnel(base: Condition, steps: readonly Condition[]): Promise<FunnelStep[]> {
    const groups = await this.select<{ missed: number | null; only: boolean; size: number; met: number[] }>(
      (sql) => `
        select array_position(met, false) as missed, cardinality(array_positions(met, false)) = 1 as only,
          count(*)::int as size, ${countsOf(steps.map((_, index) => `met[${index + 1}]`))} as met
        from (
          select array[${steps.map((step) => `(${sql.test(step)}) is true`).join()}]::boolean[] as met
          from participant p ${sql.where(base)} offset 0
        ) as tested group by 1, 2`,
    );
    const sum = (size: (group: (typeof groups)[number]) => number): number =>
      groups.reduce((total, group) => total + size(group), 0);
    return steps.map((_, index) => ({
      alone: sum(({ met }) => met[index] ?? 0),
      cumulative: sum(({ missed, size }) => (missed === null || missed > index + 1 ? size : 0)),
      without: sum(({ missed, only, size }) => (missed === null || (only && missed === index + 1) ? size : 0)),
    }));
  }

  async tallyMeasures(audience: Condition, filterId: string, scale: Scale): Promise<Map<number, number>> {
    const counted = await this.select<{ value: number; count: number }>(
      (sql) => `
        select value, count(*)::int from (${scaleRowsSql(filterId, scale, sql.parameters)}) as measure
        join participant p on p.number = measure.participant ${sql.where(audience)} group by value`,
    );
    return new Map(counted.map(({ value, count }) => [value, count]));
  }

  async members(audience: Condition): Promise<Uint32Array> {
    const [row] = await this.select<{ members: string | null }>(
      (sql) => `select ${packedIntegers("p.number")} as members from participant p ${sql.where(audience)}`,
    );
    return unpackIntegers(row?.members ?? null).sort();
  }

  async bits(condition: Condition): Promise<Uint32Array> {
    return bitsOfNumbers(await this.members(condition));
  }

  /** Each leaf may build a hash table of up to `work_mem`, so a wide audience gets less for each. */
  private async run<Row>(statement: Statement): Promise<Row[]> {
    const { length } = statement.parameters;
    if (length > 64) {
      const kilobytes = Math.max(64, Math.round((4 * 2 ** 20) / length));
      await run(this.db, { sql: "select set_config('work_mem', $1, true)", parameters: [`${kilobytes}kB`] });
    }
    return run(this.db, statement);
  }
}

/** One array, because a statement may have only 1,664 columns. */
function countsOf(tests: readonly string[]): string {
  return `array[${tests.map((test) => `count(*) filter (where ${test})`).join()}]::int[]`;
}
