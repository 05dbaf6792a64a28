import { answered, type Condition, rangeOf } from "@eligo/audience-compiler";
import {
  ageOn,
  apparentType,
  type Day,
  EligoError,
  type Filter,
  formatDay,
  isList,
  listLayouts,
  quote,
  type Response,
  responseNumber,
  responseTable,
  type Scale,
} from "@eligo/schema";
import type { QueryContext } from "../context.ts";
import type { SqlView } from "../engines/sql-view.ts";
import type { EngineName, View } from "../engines/view.ts";
import { type Asker, type Audience, isEmptiedByWindow, refuseIds } from "./audience.ts";
import { bucketsAtEdges, describeBucket, evenBuckets, lastInside } from "./buckets.ts";
import { listChoices, spelling } from "./choices.ts";

/** A filter with more values than this is grouped by one join instead of a bitmap for each. */
export const mostChoices = 10_000;

export interface BreakdownOptions {
  readonly buckets?: number | readonly Response[];
  readonly limit: number;
}

export interface Group {
  readonly value: Response;
  readonly count: number | null;
}

export interface Breakdown {
  readonly total: number | null;
  readonly unanswered: number | null;
  readonly suppressed?: true;
  readonly groups: readonly Group[];
  /** Set when there are more groups than the limit. */
  readonly truncated?: true;
  readonly engine: EngineName;
}

type Counted = Group & { readonly count: number };

/** How to group: what bitmaps must hold for it, or nothing if only SQL can do it. */
interface Grouping {
  readonly needs?: readonly Condition[];
  read(view: View): Promise<Counted[]>;
}

/** Someone with several values is in several groups. */
export async function breakdown(
  context: QueryContext,
  audience: Audience,
  filter: Filter,
  options: BreakdownOptions,
  asker: Asker,
): Promise<Breakdown & { emptied: boolean }> {
  const { condition, disclosure, today } = audience;
  refuseIds(disclosure, filter.filterId, "/by");
  const grouping = await groupingFor(context, audience, filter, options);
  const hasAnswer = answered(filter.filterId, today);
  const needs = [condition, hasAnswer, ...(grouping.needs ?? [])];
  const found = await context.engines.read(grouping.needs ? audience.engine : "sql", needs, asker, async (view) => {
    const total = await view.count(condition);
    const [withAnswer = 0] = await view.countEach(condition, [hasAnswer]);
    return {
      total,
      withAnswer,
      groups: await grouping.read(view),
      engine: view.engine,
      emptied: await isEmptiedByWindow(view, audience, total),
    };
  });

  // Edges that the caller chose tell nothing, so those buckets stay. Any other small group would show a rare value,
  // and so would the gap that it left among empty ones.
  const hidesGroups = !Array.isArray(options.buckets) && found.groups.some(({ count }) => disclosure.hides(count));
  const kept = hidesGroups ? found.groups.filter(({ count }) => count > 0 && !disclosure.hides(count)) : found.groups;
  return {
    ...disclosure.counts({ total: found.total, unanswered: found.total - found.withAnswer }),
    ...(hidesGroups && { suppressed: true }),
    groups: kept.slice(0, options.limit).map(({ count, ...group }) => ({ ...group, ...disclosure.counts({ count }) })),
    ...(kept.length > options.limit && { truncated: true }),
    engine: found.engine,
    emptied: found.emptied,
  };
}

async function groupingFor(
  context: QueryContext,
  audience: Audience,
  filter: Filter,
  { buckets, limit }: BreakdownOptions,
): Promise<Grouping> {
  const { filterId, declared } = filter;
  if (filterId === "participant-id" || (buckets && declared.dataType === "string")) {
    const message = buckets
      ? `${quote(filterId)} holds text, so it has no buckets.`
      : "Every participant has another id.";
    throw new EligoError("invalid_request", message, { path: buckets ? "/buckets" : "/by" });
  }
  if (buckets) return byBucket(audience, filter, buckets);
  if (declared.dataType === "number" || declared.dataType === "date")
    return byMeasure(audience, filterId, declared.dataType);

  const order = (groups: Counted[]): Counted[] => groups.filter(({ count }) => count > 0).sort(commonestFirst);
  const choices = await listChoices(context, filter, mostChoices + 1);
  const needs = choices.map(({ condition }) => condition);
  return {
    needs: choices.length > mostChoices ? undefined : needs,
    async read(view) {
      if (view.engine === "sql")
        return order(await joinAndGroup(view as SqlView, audience.condition, filter, limit + 1));
      const counts = await view.countEach(audience.condition, needs);
      return order(choices.map(({ value }, place) => ({ value, count: counts[place] ?? 0 })));
    },
  };
}

function commonestFirst(a: Counted, b: Counted): number {
  return b.count - a.count || Buffer.compare(Buffer.from(String(a.value)), Buffer.from(String(b.value)));
}

async function joinAndGroup(view: SqlView, audience: Condition, filter: Filter, limit: number): Promise<Counted[]> {
  const { filterId } = filter;
  const counted = await view.select<{ text: string; count: number }>((sql) => {
    const layout = isList(filterId) ? listLayouts[filterId] : undefined;
    const [text, key, facts] = layout
      ? [
          "name.id",
          "name.number",
          `${layout.names} name join ${layout.table} fact on fact.${layout.column} = name.number`,
        ]
      : [
          "name.text",
          "name.hash",
          `response_dictionary name join ${responseTable(filterId)} fact on fact.hash = name.hash and filter_id = ${sql.parameters.bind(filterId, "text")}`,
        ];
    return `
      select ${text} collate "C" as text, count(*)::int from ${facts} join participant p on p.number = fact.participant
      ${sql.where(audience)} group by ${key} order by 2 desc, 1 limit ${limit}`;
  });
  const show = spelling(filter);
  return counted.map(({ text, count }) => ({ value: show(text), count }));
}

function byMeasure({ condition, today }: Audience, filterId: string, scale: Scale): Grouping {
  return {
    needs: [rangeOf(filterId, scale, -Infinity, Infinity, today)],
    async read(view) {
      const counts = [...(await tally(view, condition, filterId, scale, today))].sort(([a], [b]) => a - b);
      return counts.map(([value, count]) => ({ value: scale === "date" ? formatDay(value) : value, count }));
    },
  };
}

function byBucket({ condition, today }: Audience, filter: Filter, buckets: number | readonly Response[]): Grouping {
  const { filterId } = filter;
  const known = apparentType(filter);
  const edgeScale =
    typeof buckets === "number" ? undefined : responseNumber(buckets[0] ?? "") === undefined ? "date" : "number";
  const scale = known === "number" || known === "date" ? known : edgeScale;
  const scales: Scale[] = scale ? [scale] : ["number", "date"];
  return {
    needs: scales.map((scale) => rangeOf(filterId, scale, -Infinity, Infinity, today)),
    async read(view) {
      for (const scale of scales) {
        const values = [...(await tally(view, condition, filterId, scale, today)).keys()];
        if (values.length === 0 && scales.length > 1) continue;
        const all = typeof buckets === "number" ? evenBuckets(values, buckets) : bucketsAtEdges(buckets, scale);
        const counts = await view.countEach(
          condition,
          all.map((bucket) => rangeOf(filterId, scale, bucket.from, lastInside(bucket, scale), today)),
        );
        const groups = all.map((bucket, place) => ({ ...describeBucket(bucket, scale), count: counts[place] ?? 0 }));
        return groups.filter(({ from, below, count }) => count > 0 || (from !== null && below !== null));
      }
      return [];
    },
  };
}

async function tally(
  view: View,
  audience: Condition,
  filterId: string,
  scale: Scale,
  today: Day,
): Promise<Map<number, number>> {
  const counts = await view.tallyMeasures(audience, filterId, scale);
  if (filterId !== "age") return counts;
  for (const [birth, count] of await view.tallyMeasures(audience, "date-of-birth", "date")) {
    const age = ageOn(today, birth);
    counts.set(age, (counts.get(age) ?? 0) + count);
  }
  return counts;
}
