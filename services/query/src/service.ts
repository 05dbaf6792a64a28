import { type Log, repeat } from "@eligo/background";
import type { Database } from "@eligo/database";
import type { EventLog } from "@eligo/event-store";
import { gauge, type Metrics, counter as metricCounter, type Service } from "@eligo/http";
import { type Clock, dayOf, type Limits } from "@eligo/schema";
import { openCountCache } from "./audiences/count-cache.ts";
import { Counter } from "./audiences/counter.ts";
import { audienceRoutes } from "./audiences/routes.ts";
import { savedAudienceRoutes } from "./audiences/saved-routes.ts";
import { ActiveCopies } from "./bitmaps/active/active-copies.ts";
import { BitmapIndex } from "./bitmaps/bitmap-index.ts";
import { startingSources } from "./bitmaps/load.ts";
import type { QueryContext } from "./context.ts";
import { Engines } from "./engines/engines.ts";
import { loadMostUsed } from "./filters/load-most-used.ts";
import { filterRoutes } from "./filters/routes.ts";
import { importRoutes } from "./imports/routes.ts";
import { StudyLister } from "./lists/list-for-participant.ts";
import { LiveMatches } from "./lists/live-matches.ts";
import { LiveCatalogue } from "./live/catalogue.ts";
import { Feed } from "./live/feed.ts";
import { HeldValues } from "./live/held-values.ts";
import { LiveStudies } from "./live/studies.ts";
import { participantRoutes } from "./participants/routes.ts";
import { Reads } from "./postgres/reads.ts";
import { Usage } from "./postgres/usage.ts";
import { prolificRoutes } from "./prolific/routes.ts";
import { feasibilityRoute } from "./quotas/feasibility.ts";
import { Solver } from "./quotas/solver/solver.ts";
import { searchRoutes } from "./search/routes.ts";
import { eligibilityRoutes } from "./studies/participant-routes.ts";
import { studyRoutes } from "./studies/routes.ts";

export interface QueryOptions {
  readonly database: Database;
  /** The same server, with `slowConnections` for counts and loads. */
  readonly slowDatabase: Database;
  readonly replica?: Database;
  readonly events: EventLog;
  readonly redisUrl?: string;
  /** `sql` holds no bitmaps. */
  readonly engine: "bitmap" | "sql";
  readonly bitmapBytes: number;
  readonly activeWithinDays: number | null;
  readonly minCount: number;
  readonly statementTimeoutMs: number;
  /** The build of `quotas/solver/thread.ts`. */
  readonly solverScript: URL;
  readonly solverSeconds: number;
  readonly limits: Limits;
  readonly clock: Clock;
  readonly log: Log;
  readonly metrics: Metrics;
}

export interface QueryService extends Service {
  readonly counter: Counter;
}

/** Answers every read. It holds nothing that it cannot load again. */
export async function openQueryService(options: QueryOptions): Promise<QueryService> {
  const { database, events, limits, activeWithinDays, minCount, clock, log, metrics } = options;
  const { db } = database;
  const feed = new Feed(database);
  const reads = new Reads(database, options.slowDatabase, options.replica, feed, options.statementTimeoutMs, log);
  const catalogue = feed.add(new LiveCatalogue(db));
  const index = options.engine === "bitmap" ? feed.add(new BitmapIndex(reads, feed, options.bitmapBytes)) : undefined;
  const active = index && feed.add(new ActiveCopies(index));
  const context: QueryContext = {
    ...{ db, events, reads, limits, activeWithinDays, minCount, clock, log },
    catalogue,
    engines: new Engines(reads, index && active && { index, active }),
    studies: feed.add(new LiveStudies(db)),
    heldValues: feed.add(new HeldValues(reads)),
    usage: new Usage(db),
    solver: new Solver(options.solverScript, options.solverSeconds),
    present: () => ({ catalogue: catalogue.filters, today: dayOf(clock()) }),
  };

  const matches = index && feed.add(new LiveMatches(index, context.engines, options.bitmapBytes / 2));

  await feed.catchUp();
  // A failure here only leaves the loading to the first request that needs it.
  await index?.using(await startingSources(db, options.bitmapBytes), () => {}).catch(() => {});

  const cache = await openCountCache(options.redisUrl, clock, log);
  const { rows } = await database.pool.query<{ name: string }>("select current_database() as name");
  const noteLookUp = metricCounter(
    metrics,
    "eligo_count_cache_lookups_total",
    "Look-ups in the count cache",
    "result",
    ["hit", "miss"],
  );
  const counter = new Counter(context, feed, cache, rows[0]?.name ?? "", noteLookUp);
  gauge(metrics, "eligo_bitmap_memory_bytes", "Memory held by the bitmap index", () => index?.bytes ?? 0);
  gauge(
    metrics,
    "eligo_bitmap_active_copies",
    "Sets and ranges that have a copy with only the active participants",
    () => active?.size ?? 0,
  );
  gauge(
    metrics,
    "eligo_bitmap_evictions",
    "Bitmaps let go of to stay within the bound, since the start",
    () => index?.evictions ?? 0,
  );
  gauge(
    metrics,
    "eligo_feed_position",
    "The last entry of the change feed that this process applied",
    () => feed.position,
  );

  const noteList = metricCounter(
    metrics,
    "eligo_lists_total",
    "Lists of studies, by where the participant was read from",
    "source",
    ["memory", "postgres"],
  );

  const closing = new AbortController();
  let loadingMostUsed: Promise<void> | undefined;
  const background = [
    repeat("matching studies", 50, log, async () => {
      await matches?.update(context.studies.offers(context.present()), closing.signal);
      // Lists come first. Whatever this fails to load is left to the first request that needs it.
      loadingMostUsed ??=
        index && loadMostUsed(context, index, options.bitmapBytes / 2, closing.signal).catch(() => {});
    }),
    repeat("copying the active participants", 50, log, async () => index?.giveWay().then(() => active?.update())),
    // Requests catch up by themselves. This only keeps an idle process from falling behind.
    repeat("following the feed", 250, log, () => feed.catchUp()),
    repeat("measuring bitmaps", 2000, log, async () => index?.upkeep()),
    repeat("saving filter usage", 2000, log, () => context.usage.save()),
  ];

  return {
    counter,
    routes: [
      ...audienceRoutes(context, counter),
      ...savedAudienceRoutes(reads),
      feasibilityRoute(context),
      ...searchRoutes(context),
      ...studyRoutes(context),
      ...eligibilityRoutes(context, new StudyLister(context, matches, noteList)),
      ...participantRoutes(context),
      ...filterRoutes(context),
      ...importRoutes(context),
      ...prolificRoutes(context, counter),
    ],
    sync: async () => (await feed.sync()).keys_version,
    async close() {
      feed.stop();
      closing.abort();
      await Promise.all(background.map((loop) => loop.stop()));
      await loadingMostUsed;
      await context.usage.save().catch(() => {});
      await context.solver.close();
      cache.close();
      matches?.reset();
      active?.reset();
      index?.reset();
    },
  };
}
