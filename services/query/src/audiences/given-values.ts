import { rows } from "@eligo/database";
import {
  type Changes,
  filterHash,
  formatDay,
  responseHash,
  responseTable,
  type Scale,
  scaleTables,
} from "@eligo/schema";
import { sql } from "kysely";
import type { Follower } from "../live/feed.ts";
import type { Reads } from "../live/reads.ts";

const mostRemembered = 200_000;

/** Tells which values somebody has given. Those that were are remembered, so a warm count asks Postgres nothing. */
export class GivenValues implements Follower {
  private readonly given = new Map<string, Set<string | number>>();
  private size = 0;

  constructor(private readonly reads: Reads) {}

  /** A value is a response's key, or a number or day on the filter's declared scale. */
  isKnown(filterId: string, value: string | number): boolean {
    return this.given.get(filterId)?.has(value) ?? false;
  }

  async unknownAmong<Value extends string | number>(
    filterId: string,
    values: readonly Value[],
    scale?: Scale,
  ): Promise<Value[]> {
    const lookUp = scale
      ? sql`unnest(${values.map((value) => (scale === "date" ? formatDay(value as number) : value))}::${sql.raw(scale === "date" ? "date" : "float8")}[])
          with ordinality as asked (value, place),
          lateral (select from ${sql.table(scaleTables[scale])} where filter = ${filterHash(filterId)} and value = asked.value limit 1) as found`
      : sql`unnest(${values.map((key) => responseHash(filterId, key as string))}::int8[]) with ordinality as asked (hash, place),
          lateral (select from ${sql.table(responseTable(filterId))} where hash = asked.hash order by participant limit 1) as found`;
    const found = await this.reads.quick((db) =>
      rows(db, sql<{ place: number }>`select place::int - 1 as place from ${lookUp}`),
    );

    if (this.size > mostRemembered) this.reset();
    const known = this.given.get(filterId) ?? new Set();
    this.given.set(filterId, known);
    for (const { place } of found) known.add(values[place] as Value);
    this.size += found.length;
    return values.filter((value) => !known.has(value));
  }

  apply({ erased }: Changes): void {
    if (erased) this.reset();
  }

  reset(): void {
    this.given.clear();
    this.size = 0;
  }
}
