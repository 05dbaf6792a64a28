import type { Match, Matches } from "@eligo/api";
import { requireFilter } from "@eligo/audience-compiler";
import { decodeCursor, encodeCursor, pageSize, quotasField } from "@eligo/http";
import { chunks, type Day, dataOf, EligoError, firstIndex, idField, isBanned, isDeleted } from "@eligo/schema";
import { z } from "zod";
import {
  type Asker,
  audienceFields,
  isEmptiedByWindow,
  type PreparedAudience,
  readAudience,
  remarksOn,
} from "../audiences/audience.ts";
import { refuseLongHistory } from "../audiences/long-histories.ts";
import type { QueryContext } from "../context.ts";
import type { EngineName, View } from "../engines/view.ts";
import { checkFields, fieldsField } from "../participants/fields.ts";
import { peoplePerRead, readPeople } from "../participants/read-people.ts";
import { drawQuotaSample, type QuotaSample } from "../quotas/sample.ts";
import { rankBy, sampleOf } from "./sample.ts";
import { readTextGroups, sortedPageOnBitmaps, sortingNeeds, sortsOnBitmaps, type TextGroup } from "./sorted-bitmaps.ts";
import { type SortedPageRequest, type SortPosition, sortedPage, sortPosition } from "./sorted-page.ts";

export const searchRequest = z.strictObject({
  ...audienceFields,
  limit: pageSize.default(100),
  cursor: z.string().nullish(),
  offset: z.int32().min(0).optional(),
  sort: z.strictObject({ by: idField, direction: z.enum(["asc", "desc"]).default("asc") }).optional(),
  fields: fieldsField,
  sample: z
    .strictObject({ size: z.int32().min(1), seed: z.union([z.number(), z.string()]).default(0), quotas: quotasField })
    .optional(),
});

interface SearchRequest extends z.output<typeof searchRequest> {
  /** A sample with quotas is drawn before its page is read. */
  readonly drawn?: QuotaSample;
}

interface Page {
  readonly total: number;
  readonly engine: EngineName;
  readonly emptied: boolean;
  /** One more than the limit, if there are more. */
  readonly rows: readonly { readonly number: number; readonly cursor: unknown }[];
}

/** A cursor holds the last match's position in the order, so changes to other participants cause no repeats or gaps. */
export async function search(context: QueryContext, request: SearchRequest, asker: Asker): Promise<Matches> {
  if (request.cursor && request.offset !== undefined) {
    throw new EligoError("invalid_request", "Give a cursor or an offset, not both.", { path: "/offset" });
  }
  const audience = await readAudience(context, request, asker);
  const fields = checkFields(audience.catalogue, request.fields);
  const { sample } = request;
  const drawn = sample?.quotas?.length
    ? await drawQuotaSample(context, audience, { ...sample, quotas: sample.quotas }, asker)
    : undefined;
  const { total, engine, emptied, rows } = await (request.sort ? sorted : inOrderOfArrival)(
    context,
    audience,
    { ...request, drawn },
    asker,
  );
  const shown = rows.slice(0, request.limit);
  const participants: Match[] = [];
  for (const some of chunks(
    shown.map(({ number }) => number),
    peoplePerRead,
  )) {
    participants.push(...(await readMatches(context, some, fields, audience.today, drawn)));
  }
  const next = shown.length > 0 && rows.length > shown.length ? encodeCursor(shown.at(-1)?.cursor) : null;
  const reply = { total, participants, next, engine: drawn?.engine === "sql" ? drawn.engine : engine };
  return { ...reply, ...(await remarksOn(context, drawn?.withCells ?? audience, emptied)) };
}

/** Whoever was banned, deleted or erased since they matched is left out. */
export async function readMatches(
  { reads }: QueryContext,
  numbers: readonly number[],
  fields: readonly string[] | undefined,
  today: Day,
  drawn?: QuotaSample,
): Promise<Match[]> {
  const people = await readPeople(reads, "number", numbers, fields);
  return [...people]
    .filter(([, person]) => !isBanned(person) && !isDeleted(person))
    .map(([number, person]) => ({ id: person.id, data: dataOf(person, today, fields), cells: drawn?.cellsOf(number) }));
}

async function membersOf(
  view: View,
  { withinWindow: condition }: PreparedAudience,
  { sample, drawn }: SearchRequest,
): Promise<{ total: number; members: Uint32Array }> {
  if (drawn) return drawn;
  const all = await view.members(condition);
  return { total: all.length, members: sample ? sampleOf(all, sample.size, rankBy(sample.seed)) : all };
}

function inOrderOfArrival(
  context: QueryContext,
  audience: PreparedAudience,
  request: SearchRequest,
  asker: Asker,
): Promise<Page> {
  const after = decodeCursor(request.cursor ?? undefined, z.int32()) ?? 0;
  return context.engines.read(audience.engine, [audience.withinWindow], asker.work, async (view) => {
    const { total, members } = await membersOf(view, audience, request);
    const start = request.offset ?? firstIndex(members.length, (index) => (members[index] as number) > after);
    const rows = Array.from(members.subarray(start, start + request.limit + 1), (number) => ({
      number,
      cursor: number,
    }));
    return { total, rows, engine: view.engine, emptied: await isEmptiedByWindow(view, audience, total) };
  });
}

async function sorted(
  context: QueryContext,
  audience: PreparedAudience,
  request: SearchRequest,
  asker: Asker,
): Promise<Page> {
  const { by, direction } = request.sort as NonNullable<SearchRequest["sort"]>;
  const filter = requireFilter(audience.catalogue, by, "/sort/by");
  await refuseLongHistory(context.reads, by, "/sort/by");
  const cursor = z.tuple([z.literal(by), z.literal(direction), sortPosition]);
  const order: SortedPageRequest = {
    audience: audience.withinWindow,
    filter,
    descending: direction === "desc",
    today: audience.today,
    after: decodeCursor(request.cursor ?? undefined, cursor)?.[2],
    offset: request.offset ?? 0,
    limit: request.limit + 1,
  };
  type Sort = (request: SortedPageRequest) => Promise<SortPosition[] | undefined>;
  const pageFrom = async (view: View, sort: Sort): Promise<Page | undefined> => {
    const sample = request.sample && (await membersOf(view, audience, request));
    const total = sample?.total ?? (await view.count(audience.withinWindow));
    const positions = await sort({ ...order, among: sample?.members });
    const rows = positions?.map((position) => ({ number: position[3], cursor: [by, direction, position] }));
    return rows && { total, rows, engine: view.engine, emptied: await isEmptiedByWindow(view, audience, total) };
  };
  const onBitmaps = async (texts?: readonly TextGroup[]): Promise<Page | undefined> => {
    const needs = [audience.withinWindow, ...sortingNeeds(order), ...(texts ?? []).map(({ condition }) => condition)];
    const bitmaps = await context.engines.plan(audience.engine, needs, asker.work);
    return bitmaps?.run(asker.work, (view) => pageFrom(view, (some) => sortedPageOnBitmaps(view, some, texts)));
  };

  if (audience.engine !== "sql" && sortsOnBitmaps(filter)) {
    // Numbers and dates mostly fill a page, which spares a set for each of the responses that spell them.
    const page = filter.declared.dataType === "string" ? undefined : await onBitmaps();
    const texts = page ? undefined : await readTextGroups(context, filter);
    const found = page ?? (texts && (await onBitmaps(texts)));
    if (found) return found;
  }
  return context.engines.readSql(
    asker.work,
    (view) => pageFrom(view, (some) => sortedPage(view, some)) as Promise<Page>,
  );
}
