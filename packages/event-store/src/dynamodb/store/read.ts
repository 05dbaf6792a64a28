import { paginateQuery, ScanCommand } from "@aws-sdk/client-dynamodb";
import { distinct, type StoredEvent } from "@eligo/schema";
import type { ReadRequest, StreamChange, StreamHead } from "../../port.ts";
import {
  commitKey,
  commitName,
  headFrom,
  headKey,
  headName,
  highestVersion,
  type Item,
  idKey,
  nameOf,
  partKey,
  streamOf,
} from "../items.ts";
import { persist } from "../persist.ts";
import type { Table } from "../table.ts";
import { getItem, getItems, inParallel } from "./requests.ts";

export async function readHeads(table: Table, streams: readonly string[]): Promise<Map<string, StreamHead>> {
  const found = await getItems(table, streams.map(headKey));
  return new Map(found.map((item) => [streamOf(item), headFrom(item)]));
}

/**
 * The events of each request. A query is no snapshot: it can miss a commit whose head is visible already, or meet a
 * purge half way. So whatever did not fill its limit is compared with the stream's head.
 */
export async function readEvents(table: Table, requests: readonly ReadRequest[]): Promise<StoredEvent[][]> {
  const tries = await inParallel(requests, async (request) => ({
    request,
    events: await readWithoutGaps(table, request),
  }));
  const mayBeShort = tries.filter(({ request, events }) => events && events.length !== request.limit);
  const heads = await readHeads(table, distinct(mayBeShort.map(({ request }) => request.stream)));
  return inParallel(tries, async ({ request, events }) =>
    events && reaches(heads.get(request.stream), request, events) ? events : readUntilWhole(table, request),
  );
}

function reaches(head: StreamHead | undefined, { after = 0, limit }: ReadRequest, events: StoredEvent[]): boolean {
  return events.length === limit || after + events.length >= (head?.version ?? 0);
}

function readUntilWhole(table: Table, request: ReadRequest): Promise<StoredEvent[]> {
  const { stream } = request;
  return persist(table, "a stream lacks some of the events that its head counts", async () => {
    // The head comes first here, so that the writers of a busy stream cannot outrun the query.
    const head = (await readHeads(table, [stream])).get(stream);
    const events = await readWithoutGaps(table, request);
    if (events && reaches(head, request, events)) return events;
    if (!head?.erased) return undefined;
    // A purge deletes from the start. A sealed stream that lacks only its end is waited for, so its erasure finds all.
    if (!events) return [];
    return (await getItem(table, commitKey(stream, head.version))) ? undefined : events;
  });
}

async function readWithoutGaps(table: Table, request: ReadRequest): Promise<StoredEvent[] | undefined> {
  const { stream, after = 0, limit = Infinity } = request;
  const events: StoredEvent[] = [];
  if (after >= highestVersion || limit === 0) return events;
  const pages = paginateQuery(
    { client: table.items, pageSize: Math.min(limit, 10_000) },
    {
      TableName: table.name,
      KeyConditionExpression: "pk = :stream and sk between :first and :last",
      ExpressionAttributeValues: {
        ":stream": { S: stream },
        ":first": { S: commitName(after + 1) },
        ":last": { S: commitName(highestVersion) },
      },
      ConsistentRead: true,
    },
  );
  for await (const { Items = [] } of pages) {
    for (const commit of Items) {
      const json = commit.events?.S ?? (await joinParts(table, commit));
      if (json === undefined) return undefined;
      for (const event of JSON.parse(json) as StoredEvent[]) {
        if (event.version <= after) continue;
        if (event.version !== after + events.length + 1) return undefined;
        if (events.push(event) === limit) return events;
      }
    }
  }
  return events;
}

async function joinParts(table: Table, commit: Item): Promise<string | undefined> {
  const keys = Array.from({ length: Number(commit.parts?.N) }, (_, index) =>
    partKey(streamOf(commit), commit.mark?.S as string, index),
  );
  const pieces = await inParallel(keys, async (key) => (await getItem(table, key))?.content?.B);
  return pieces.every((piece) => piece !== undefined) ? Buffer.concat(pieces).toString() : undefined;
}

export async function readIds(
  table: Table,
  ids: ReadonlyMap<string, readonly string[]>,
): Promise<Map<string, Set<string>>> {
  const wanted = [...ids].flatMap(([stream, some]) => distinct(some).map((id) => ({ id, key: idKey(stream, id) })));
  const label = (item: Item): string => nameOf(item) + streamOf(item);
  const keys = wanted.map(({ key }) => key);
  const taken = new Set((await getItems(table, keys)).map(label));
  const stored = new Map<string, Set<string>>();
  for (const { id, key } of wanted) {
    if (taken.has(label(key))) stored.set(streamOf(key), (stored.get(streamOf(key)) ?? new Set<string>()).add(id));
  }
  return stored;
}

/** The heads among the table's next `limit` items. An index of heads would be cheaper, but is never consistent. */
export async function scanHeads(
  { name, items }: Table,
  cursor: string | undefined,
  limit: number,
): Promise<{ heads: StreamChange[]; next?: string }> {
  const { Items = [], LastEvaluatedKey } = await items.send(
    new ScanCommand({
      TableName: name,
      FilterExpression: "sk = :head",
      ExpressionAttributeValues: { ":head": { S: headName } },
      ExclusiveStartKey: cursor ? JSON.parse(cursor) : undefined,
      Limit: limit,
      ConsistentRead: true,
    }),
  );
  return {
    heads: Items.map((item) => ({ stream: streamOf(item), version: headFrom(item).version })),
    next: LastEvaluatedKey && JSON.stringify(LastEvaluatedKey),
  };
}

/** Ids are kept as hashes, so the commits are searched. One that is stored in parts cannot be, and always counts. */
export async function scanForIdPrefix(
  { name, items }: Table,
  prefix: string,
  cursor: string | undefined,
): Promise<{ streams: string[]; next?: string }> {
  const { Items = [], LastEvaluatedKey } = await items.send(
    new ScanCommand({
      TableName: name,
      FilterExpression: "contains(#events, :id) or attribute_exists(#parts)",
      ProjectionExpression: "pk",
      ExpressionAttributeNames: { "#events": "events", "#parts": "parts" },
      ExpressionAttributeValues: { ":id": { S: `"id":${JSON.stringify(prefix).slice(0, -1)}` } },
      ExclusiveStartKey: cursor ? JSON.parse(cursor) : undefined,
      ConsistentRead: true,
    }),
  );
  return { streams: distinct(Items.map(streamOf)), next: LastEvaluatedKey && JSON.stringify(LastEvaluatedKey) };
}
