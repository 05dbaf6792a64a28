import { type Processor, repeat, Work } from "@eligo/background";
import { gauge, type Metrics, counter as metricCounter, type Service, showQueue } from "@eligo/http";
import type { Limits } from "@eligo/schema";
import { openCountCache } from "./audiences/count-cache.ts";
import { Counter, type CountRequest } from "./audiences/counter.ts";
import { heldValues } from "./audiences/held-values.ts";
import { audienceRoutes } from "./audiences/routes.ts";
import { savedAudienceRoutes } from "./audiences/saved-routes.ts";
import { ActiveCopies } from "./bitmaps/active/active-copies.ts";
import { BitmapIndex } from "./bitmaps/index/bitmap-index.ts";
import { startingSources } from "./bitmaps/index/load.ts";
import { MemoryBudget } from "./bitmaps/memory/budget.ts";
import type { LiveContext, QueryContext } from "./context.ts";
import { type Bitmaps, Engines } from "./engines/engines.ts";
import { loadMostUsed } from "./filters/load-most-used.ts";
import { filterRoutes } from "./filters/routes.ts";
import { importRoutes } from "./imports/routes.ts";
import { type ColumnRequest, loadForColumns, workOutColumn } from "./lists/column-job.ts";
import { type LiveOptions, openLive } from "./live/open.ts";
import { participantRoutes } from "./participants/routes.ts";
import { Usage } from "./postgres/usage.ts";
import { prolificRoutes } from "./prolific/routes.ts";
import { feasibilityRoute } from "./quotas/feasibility.ts";
import { Solver } from "./quotas/solver/solver.ts";
import { searchRoutes } from "./search/routes.ts";
import { eligibilityRoutes } from "./studies/eligibility-route.ts";
import { panelRuleRoute } from "./studies/panel-rule-route.ts";
import { studyRoutes } from "./studies/routes.ts";

export interface ResearchOptions extends LiveOptions {
  readonly redisUrl?: string;
  readonly activeWithinDays: number | null;
  readonly minCount: number;
  /** The build of `quotas/solver/thread.ts`. */
  readonly solverScript: URL;
  readonly solverSeconds: number;
  readonly limits: Limits;
  readonly processor: Processor;
}

/** Answers every read but lists, on the thread that holds the bitmaps. It holds nothing that it cannot load again. */
export async function openResearchService(options: ResearchOptions) {
  const { database, limits, activeWithinDays, minCount, clock, log, metrics } = options;
  const live = openLive(options);
  const { db, feed, reads } = live;
  const budget = new MemoryBudget(options.bitmapBytes);
  budget.include({
    get bytes() {
      return options.listBytes[0] as number;
    },
  });
  const bitmaps = options.engine === "bitmap" ? openBitmaps(live, budget) : undefined;
  const context: QueryContext = {
    ...live,
    ...{ limits, activeWithinDays, minCount },
    engines: new Engines(reads, bitmaps),
    heldValues: heldValues(reads, bitmaps?.index),
    usage: new Usage(db),
    solver: new Solver(options.solverScript, options.solverSeconds),
  };
  const inBackground = new Work("background", options.processor);

  await feed.catchUp();
  if (bitmaps) {
    const sources = await startingSources(db, options.bitmapBytes);
    const loads = [bitmaps.index.using(sources, inBackground, () => {}), loadForColumns(context, inBackground)];
    // A failure here only leaves the loading to the first request that needs it.
    await Promise.allSettled(loads);
  }

  const cache = await openCountCache(options.redisUrl, clock, log);
  const { rows } = await database.pool.query<{ name: string }>("select current_database() as name");
  const lookUps = ["eligo_count_cache_lookups_total", "Look-ups in the count cache"] as const;
  const noteLookUp = metricCounter(metrics, ...lookUps, "result", ["hit", "miss"]);
  const counter = new Counter(context, cache, rows[0]?.name ?? "", noteLookUp);
  showBitmaps(metrics, budget, bitmaps);
  for (const turns of [reads.lanes.audience, reads.lanes.load, context.solver.turns]) showQueue(metrics, turns);

  const loadingMostUsed = bitmaps && loadMostUsed(context, budget, inBackground).catch(() => {});
  const background = [
    repeat("copying the active participants", 50, log, async () => {
      if (!bitmaps) return false;
      await inBackground.pause();
      bitmaps.active.followWindow();
      // The loads that requests are waiting for come first.
      if (bitmaps.index.isLoadingForOthersThan(inBackground)) return false;
      return bitmaps.active.update();
    }),
    // The front says when the feed has moved. This only keeps an idle thread from falling behind.
    repeat("following the feed", 250, log, () => feed.catchUp()),
    repeat("measuring bitmaps", 2000, log, async () => bitmaps?.index.upkeep()),
    repeat("saving filter usage", 2000, log, () => context.usage.save()),
  ];

  return {
    routes: [
      ...audienceRoutes(context, counter),
      ...savedAudienceRoutes(reads),
      feasibilityRoute(context),
      ...searchRoutes(context),
      ...studyRoutes(context),
      panelRuleRoute(context),
      ...eligibilityRoutes(context),
      ...participantRoutes(context),
      ...filterRoutes(context),
      ...importRoutes(context),
      ...prolificRoutes(context, counter),
    ],
    jobs: {
      column: (request: ColumnRequest, work: Work) => workOutColumn(context, request, work),
      count: (request: CountRequest, work: Work) => counter.count(request, { caller: { scope: "admin" }, work }),
    },
    catchUp: () => feed.catchUp(),
    async close() {
      await Promise.all(background.map((loop) => loop.stop()));
      inBackground.abandon(new Error("The service is closing."));
      await loadingMostUsed;
      await context.usage.save().catch(() => {});
      await context.solver.close();
      cache.close();
      bitmaps?.active.reset();
      bitmaps?.index.reset();
    },
  } satisfies Service;
}

export type ResearchService = Awaited<ReturnType<typeof openResearchService>>;

function openBitmaps(live: LiveContext, budget: MemoryBudget): Bitmaps {
  const index = live.feed.add(new BitmapIndex(live, budget));
  return { index, active: live.feed.add(budget.include(new ActiveCopies(index))) };
}

function showBitmaps(metrics: Metrics, budget: MemoryBudget, bitmaps: Bitmaps | undefined): void {
  gauge(metrics, "eligo_bitmap_memory_bytes", "Memory held by the bitmaps and the match table", () => budget.usedBytes);
  const copies = "Sets and ranges that have a copy with only the active participants";
  gauge(metrics, "eligo_bitmap_active_copies", copies, () => bitmaps?.active.size ?? 0);
  const evictions = "Bitmaps let go of to stay within the bound, since the start";
  gauge(metrics, "eligo_bitmap_evictions", evictions, () => bitmaps?.index.evictions ?? 0);
}
