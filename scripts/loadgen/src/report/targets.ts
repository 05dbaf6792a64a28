import type { Report, Results } from "./results.ts";
import { engineRows } from "./rows/engines.ts";
import { readRows } from "./rows/reads.ts";
import type { Row } from "./rows/row.ts";
import { spaceRows } from "./rows/space.ts";
import { trafficRows } from "./rows/traffic.ts";
import { writeRows } from "./rows/writes.ts";

/** The figures of the stages that ran, against the targets. */
export function targetRows(
  results: Partial<Results>,
  { runs = {}, otherResults = {} }: Partial<Pick<Report, "runs" | "otherResults">> = {},
): Row[] {
  return [
    ...trafficRows(results, otherResults),
    ...readRows(results),
    ...engineRows(results, runs),
    ...writeRows(results),
    ...spaceRows(results),
  ];
}
