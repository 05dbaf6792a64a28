import type { Log } from "@eligo/background";
import type { Database } from "@eligo/database";
import type { EventLog } from "@eligo/event-store";
import type { Metrics } from "@eligo/http";
import { type Clock, dayOf } from "@eligo/schema";
import type { LiveContext } from "../context.ts";
import { Reads } from "../postgres/reads.ts";
import { LiveCatalogue } from "./catalogue.ts";
import { Feed } from "./feed.ts";
import { LiveStudies } from "./studies.ts";

export interface LiveOptions {
  readonly database: Database;
  /** The same server, with connections of its own for counts and loads. */
  readonly slowDatabase: Database;
  readonly replica?: Database;
  readonly events: EventLog;
  /** `sql` holds no bitmaps. */
  readonly engine: "bitmap" | "sql";
  readonly bitmapBytes: number;
  /** One number that the threads share: how much of `bitmapBytes` the lists hold. */
  readonly listBytes: Float64Array;
  readonly statementTimeoutMs: number;
  readonly clock: Clock;
  readonly log: Log;
  readonly metrics: Metrics;
}

/** It holds nothing until its feed has caught up for the first time. */
export function openLive(options: LiveOptions): LiveContext {
  const { database, events, clock, log } = options;
  const { db } = database;
  const feed = new Feed(database);
  const catalogue = feed.add(new LiveCatalogue(db));
  return {
    ...{ db, events, feed, catalogue, clock, log },
    reads: new Reads(database, options.slowDatabase, options.replica, feed, options.statementTimeoutMs, log),
    studies: feed.add(new LiveStudies(db)),
    present: () => ({ catalogue: catalogue.filters, today: dayOf(clock()) }),
  };
}
