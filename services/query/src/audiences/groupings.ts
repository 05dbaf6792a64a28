import { anyOf, type Condition, nobody, rangeOf, selectValues } from "@eligo/audience-compiler";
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
  responseHash,
  responseKey,
  responseNumber,
  responseTable,
  type Scale,
} from "@eligo/schema";
import type { QueryContext } from "../context.ts";
import type { SqlView } from "../engines/sql-view.ts";
import type { View } from "../engines/view.ts";
import type { PreparedAudience } from "./audience.ts";
import { bucketsAtEdges, describeBucket, evenBuckets, lastInside } from "./buckets.ts";
import { type Choice, listChoices, listTextChoices, spelling } from "./choices.ts";

/** A filter with more values than this is grouped by one join instead of a bitmap for each. */
export const mostChoices = 10_000;

export interface GroupingOptions {
  readonly buckets?: number | readonly Response[];
  readonly limit: number;
  /** On a filter declared as a number or a date, the responses that are neither get groups too, after the others. */
  readonly withText?: boolean;
}

export interface CountedGroup {
  readonly value: Response;
  readonly count: number;
}

export interface Grouped {
  readonly groups: readonly CountedGroup[];
  /** Who is in any group. Missing if everybody who answered is. */
  readonly inAny?: Condition;
  /** Who is in any of just these groups. */
  inSome(groups: readonly CountedGroup[]): Condition;
}

/** How to group: what bitmaps must hold for it, or nothing if only SQL can do it. */
export interface Grouping {
  readonly needs?: readonly Condition[];
  read(view: View): Promise<Grouped>;
}

export async function groupingFor(
  context: QueryContext,
  audience: PreparedAudience,
  filter: Filter,
  { buckets, limit, withText }: GroupingOptions,
): Promise<Grouping> {
  const { filterId, declared } = filter;
  if (filterId === "participant-id" || (buckets && declared.dataType === "string")) {
    const message = buckets
      ? `${quote(filterId)} holds text, so it has no buckets.`
      : "Every participant has another id.";
    throw new EligoError("invalid_request", message, { path: buckets ? "/buckets" : "/by" });
  }
  if (buckets) return byBucket(audience, filter, buckets);
  if (declared.dataType === "number" || declared.dataType === "date") {
    const texts = withText ? await listTextChoices(context, filter, declared.dataType, mostChoices) : [];
    return byMeasure(audience, filter, declared.dataType, texts);
  }
  return byChoice(audience, filter, await listChoices(context, filter, mostChoices + 1), limit);
}

function byChoice(audience: PreparedAudience, filter: Filter, choices: readonly Choice[], limit: number): Grouping {
  return {
    needs: choices.length > mostChoices ? undefined : choices.map(({ condition }) => condition),
    async read(view) {
      const groups =
        view.engine === "sql"
          ? await joinAndGroup(view as SqlView, audience.withinWindow, filter, limit + 1)
          : await countChoices(view, audience.withinWindow, choices);
      return { groups, inSome: (some) => hasValueOf(some, filter, audience) };
    },
  };
}

function hasValueOf(groups: readonly CountedGroup[], { filterId }: Filter, audience: PreparedAudience): Condition {
  return selectValues(
    filterId,
    groups.map(({ value }) => value),
    false,
    audience,
  );
}

async function countChoices(view: View, audience: Condition, choices: readonly Choice[]): Promise<CountedGroup[]> {
  const counts = await view.countEach(
    audience,
    choices.map(({ condition }) => condition),
  );
  return choices
    .map(({ value }, index) => ({ value, count: counts[index] ?? 0 }))
    .filter(({ count }) => count > 0)
    .sort(commonestFirst);
}

function commonestFirst(a: CountedGroup, b: CountedGroup): number {
  return b.count - a.count || Buffer.compare(Buffer.from(String(a.value)), Buffer.from(String(b.value)));
}

/** Groups by every value of the filter, or `only` by some responses. */
async function joinAndGroup(
  view: SqlView,
  audience: Condition,
  filter: Filter,
  limit: number,
  only?: readonly Choice[],
): Promise<CountedGroup[]> {
  const { filterId } = filter;
  const hashes = only?.map(({ value }) => responseHash(filterId, responseKey(value)));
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
    const chosen = hashes ? `and name.hash = any(${sql.parameters.bind(hashes, "int8[]")})` : "";
    return `
      select ${text} collate "C" as text, count(*)::int from ${facts} join participant p on p.number = fact.participant
      ${sql.where(audience)} ${chosen} group by ${key} order by 2 desc, 1 limit ${limit}`;
  });
  const show = spelling(filter);
  return counted.map(({ text, count }) => ({ value: show(text), count })).sort(commonestFirst);
}

function byMeasure(audience: PreparedAudience, filter: Filter, scale: Scale, texts: readonly Choice[]): Grouping {
  const { withinWindow: condition, today } = audience;
  const isOnScale = rangeOf(filter.filterId, scale, -Infinity, Infinity, today);
  return {
    needs: [isOnScale, ...texts.map((text) => text.condition)],
    async read(view) {
      const counts = [...(await tally(view, condition, filter.filterId, scale, today))].sort(([a], [b]) => a - b);
      const measured = counts.map(([value, count]) => ({ value: scale === "date" ? formatDay(value) : value, count }));
      const textGroups =
        view.engine === "sql" && texts.length > 0
          ? await joinAndGroup(view as SqlView, condition, filter, texts.length, texts)
          : await countChoices(view, condition, texts);
      return {
        groups: [...measured, ...textGroups],
        inAny: anyOf([isOnScale, hasValueOf(textGroups, filter, audience)]),
        inSome: (some) => hasValueOf(some, filter, audience),
      };
    },
  };
}

function byBucket(
  { withinWindow: condition, today }: PreparedAudience,
  filter: Filter,
  buckets: number | readonly Response[],
): Grouping {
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
        const all = typeof buckets === "number" ? evenBuckets(values, buckets, scale) : bucketsAtEdges(buckets, scale);
        const ranges = all.map((bucket) => rangeOf(filterId, scale, bucket.from, lastInside(bucket, scale), today));
        const counts = await view.countEach(condition, ranges);
        const groups = all.map((bucket, index) => ({ ...describeBucket(bucket, scale), count: counts[index] ?? 0 }));
        const rangeOfGroup = new Map<CountedGroup, Condition | undefined>(
          groups.map((group, index) => [group, ranges[index]]),
        );
        return {
          groups: groups.filter(({ from, below, count }) => count > 0 || (from !== null && below !== null)),
          inAny: rangeOf(filterId, scale, -Infinity, Infinity, today),
          inSome: (some) => anyOf(some.map((group) => rangeOfGroup.get(group) ?? nobody)),
        };
      }
      return { groups: [], inAny: nobody, inSome: () => nobody };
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
