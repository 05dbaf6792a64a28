import { sql } from "kysely";
import { rows } from "./connect.ts";
import type { Db } from "./driver.ts";

export interface FilterUsage {
  readonly filterId: string;
  readonly uses: number;
}

/** How often audiences named each filter in the last 30 days, the most used first. */
export function readFilterUsage(db: Db): Promise<FilterUsage[]> {
  return rows(
    db,
    sql<FilterUsage>`
      select filter_id as "filterId", sum(uses)::float8 as uses from filter_usage
      where day > current_date - 30 group by 1 order by 2 desc, 1`,
  );
}
