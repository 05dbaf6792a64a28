import { type Criterion, leafCriteria, leavesOf, normalise } from "@eligo/audience-compiler";
import { type Db, readFilters } from "@eligo/database";
import type { Day } from "@eligo/schema";
import { filtersIn } from "../published-study.ts";
import { valuesIn, valueWarnings } from "./value-warnings.ts";

/** The warnings that counts of these criteria would give. A hint shows no response with fewer than `fewestHolders`. */
export async function warningsAbout(
  db: Db,
  criteria: readonly Criterion[],
  today: Day,
  fewestHolders: number,
): Promise<string[]> {
  if (criteria.length === 0) return [];
  const criterion: Criterion = { kind: "and", children: criteria };
  const catalogue = await readFilters(db, filtersIn(leafCriteria(criterion)));
  const leaves = criteria.flatMap((one) => leavesOf(normalise(one, { catalogue, today })));
  return valueWarnings(valuesIn(db), { asWritten: criterion, leaves, catalogue }, fewestHolders);
}
