import type { Breakdown, EligoClient, FilterSummary } from "@eligo/client";
import type { Question } from "../audience/link.ts";
import { inNaturalOrder } from "./natural-order.ts";

export interface Groups extends Breakdown {
  readonly filter: FilterSummary;
  /** The groups follow a scale, and do not come commonest first. */
  readonly isScale: boolean;
}

const mostValues = 1000;

/** An audience by one filter, in the order that a reader expects. Numbers and dates make at most `mostBands` groups. */
export async function readGroups(
  client: EligoClient,
  { criteria, activeWithinDays }: Question,
  filter: FilterSummary,
  mostBands: number,
): Promise<Groups> {
  const { filterId, dataType, choices } = filter;
  const byValue = async (limit: number): Promise<Groups> => {
    const breakdown = await client.breakdown(criteria, filterId, { activeWithinDays, limit });
    const ordered = inNaturalOrder(breakdown.groups, choices);
    return { ...breakdown, filter, groups: ordered ?? breakdown.groups, isScale: ordered !== undefined };
  };
  if (dataType === "string") return byValue(mostValues);

  const bands = await client.breakdown(criteria, filterId, { activeWithinDays, buckets: mostBands });
  // A rank from 1 to 6 reads better as its values than as "1 to under 2".
  const [first] = bands.groups;
  const values = Number(first?.below) - Number(first?.from) === 1 ? await byValue(mostBands) : undefined;
  return values && !values.truncated ? values : { ...bands, filter, isScale: true };
}
