import type { Group, GroupTotals } from "@eligo/api";
import { answered } from "@eligo/audience-compiler";
import { refuseIds } from "@eligo/http";
import type { Filter } from "@eligo/schema";
import type { QueryContext } from "../context.ts";
import type { EngineName } from "../engines/view.ts";
import { type Asker, isEmptiedByWindow, type PreparedAudience } from "./audience.ts";
import { type GroupingOptions, groupingFor } from "./groupings.ts";
import { refuseLongHistory } from "./long-histories.ts";

export interface Breakdown extends GroupTotals {
  readonly groups: Group[];
  readonly engine: EngineName;
}

/** Someone with several values is in several groups. */
export async function breakdown(
  context: QueryContext,
  audience: PreparedAudience,
  filter: Filter,
  options: GroupingOptions,
  asker: Asker,
): Promise<Breakdown & { emptied: boolean }> {
  const { withinWindow, disclosure, today } = audience;
  refuseIds(asker.caller, filter.filterId, "/by");
  await refuseLongHistory(context.reads, filter.filterId, "/by");
  const grouping = await groupingFor(context, audience, filter, options);
  const hasAnswer = answered(filter.filterId, today);
  const needs = [withinWindow, hasAnswer, ...(grouping.needs ?? [])];
  return context.engines.read(grouping.needs ? audience.engine : "sql", needs, asker.work, async (view) => {
    const total = await view.count(withinWindow);
    const { groups, inAny, inSome } = await grouping.read(view);

    // Edges that the caller chose tell nothing, so those buckets stay. Any other small group would show a rare value,
    // and so would the gap that it left among empty ones.
    const hidesGroups = !Array.isArray(options.buckets) && groups.some(({ count }) => disclosure.hides(count));
    const kept = hidesGroups ? groups.filter(({ count }) => count > 0 && !disclosure.hides(count)) : groups;
    const shown = kept.slice(0, options.limit);

    // Groups overlap, so their counts do not add up to the number of people in them.
    const isShown = shown.length < groups.length ? inSome(shown) : inAny;
    const [withAnswer = 0, inShown = withAnswer] = await view.countEach(
      withinWindow,
      isShown ? [hasAnswer, isShown] : [hasAnswer],
    );
    return {
      ...disclosure.counts({ total, unanswered: total - withAnswer, other: withAnswer - inShown }),
      ...(hidesGroups && { suppressed: true as const }),
      groups: shown.map(({ count, ...group }) => ({ ...group, ...disclosure.counts({ count }) })),
      ...(kept.length > options.limit && { truncated: true as const }),
      engine: view.engine,
      emptied: await isEmptiedByWindow(view, audience, total),
    };
  });
}
