import { addTo, type StoredEvent } from "@eligo/schema";
import type { Append, EventStore, ReadRequest } from "../../port.ts";
import type { Table } from "../table.ts";
import { type Commit, commitOf, commitsOf } from "./commit.ts";
import { purge, seal, unseal } from "./erasure.ts";
import { readEvents, readHeads, readIds, scanForIdPrefix, scanHeads } from "./read.ts";
import { actionsPerTransaction, inParallel } from "./requests.ts";

/** Stores all of the commits or none, and says which. */
export type Write = (commits: readonly Commit[]) => Promise<boolean>;

export function dynamoDbEventStore(table: Table, write: Write): EventStore {
  async function appendOne(append: Append): Promise<[stream: string, stored: number]> {
    let stored = 0;
    for (const commit of commitsOf(append)) {
      if (!(await write([commit]))) break;
      stored += commit.events.length;
    }
    return [append.stream, stored];
  }

  return {
    heads: (streams) => readHeads(table, streams),

    async headsWithIds(ids) {
      const found = await readHeads(table, [...ids.keys()]);
      const stored = await readIds(table, new Map([...ids].filter(([stream]) => found.has(stream))));
      return new Map([...found].map(([stream, head]) => [stream, { head, ids: stored.get(stream) ?? new Set() }]));
    },

    append: async (appends) => ({ counts: new Map(await inParallel(appends, appendOne)) }),

    async appendTogether(appends) {
      if (!(await write(appends.map(commitOf)))) return undefined;
      return { counts: new Map(appends.map(({ stream, events }) => [stream, events.length])) };
    },

    // A stream with events takes two actions: its head and its commit.
    mostTogether: actionsPerTransaction / 2 - 2,
    // The table's stream delivers every commit regardless.
    noteProjected: async () => {},

    async read(requests) {
      const found = new Map<string, StoredEvent[]>();
      for (const [index, events] of (await readEvents(table, requests)).entries()) {
        for (const event of events) addTo(found, (requests[index] as ReadRequest).stream, event);
      }
      return found;
    },

    async streams(cursor, limit) {
      const { heads, next } = await scanHeads(table, cursor, limit);
      return { streams: heads.map(({ stream }) => stream), next };
    },

    streamsWithIdPrefix: (prefix, cursor) => scanForIdPrefix(table, prefix, cursor),
    seal: (stream) => seal(table, stream),
    purge: (stream) => purge(table, stream),
    unseal: (stream) => unseal(table, stream),
  };
}
