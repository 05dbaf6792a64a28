import type { FilterSummary, FilterValues } from "@eligo/api";
import { apparentType, type Catalogue, type Filter, isBuiltIn, isList } from "@eligo/schema";
import { type Asker, readAudience } from "../audiences/audience.ts";
import { breakdown } from "../audiences/breakdown.ts";
import { listChoices } from "../audiences/choices.ts";
import { mostChoices } from "../audiences/groupings.ts";
import { isLongHistory } from "../audiences/long-histories.ts";
import type { QueryContext } from "../context.ts";
import { titleOf } from "./rank.ts";

export function currentFilters(catalogue: Catalogue): Filter[] {
  return [...catalogue.values()].filter(({ removed }) => !removed).sort((a, b) => (a.filterId < b.filterId ? -1 : 1));
}

export function describeFilter(filter: Filter): FilterSummary {
  const { filterId, declared, inferred } = filter;
  const dataType = apparentType(filter) ?? "string";
  return {
    filterId,
    ...inferred,
    ...declared,
    title: titleOf(filter),
    dataType,
    declared: declared.dataType !== undefined,
    builtIn: isBuiltIn(filterId),
  };
}

/** A filter's values across the whole panel, with no activity window. Ids too many to be worth counting are left out. */
export async function valuesOfFilter(
  context: QueryContext,
  filter: Filter,
  limit: number,
  asker: Asker,
): Promise<FilterValues> {
  const hasTooMany =
    isList(filter.filterId) &&
    ((await listChoices(context, filter, mostChoices + 1)).length > mostChoices ||
      (await isLongHistory(context.reads, filter.filterId)));
  if (hasTooMany || filter.filterId === "participant-id") return { values: [], truncated: true };
  const everybody = await readAudience(
    context,
    { criteria: { type: "AND", criteria: [] }, activeWithinDays: null },
    asker,
  );
  const {
    groups,
    engine: _engine,
    emptied: _emptied,
    ...totals
  } = await breakdown(context, everybody, filter, { limit, withText: true }, asker);
  return { values: groups, ...totals };
}
