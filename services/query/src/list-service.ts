import { repeat, type Work } from "@eligo/background";
import { counter, gauge, type Service, showQueue } from "@eligo/http";
import { BitmapIndex } from "./bitmaps/index/bitmap-index.ts";
import { MemoryBudget } from "./bitmaps/memory/budget.ts";
import type { LiveContext } from "./context.ts";
import type { ColumnReply, ColumnRequest } from "./lists/column-job.ts";
import { StudyLister } from "./lists/list-for-participant.ts";
import { listRoute } from "./lists/route.ts";
import { LiveMatches } from "./lists/table/live-matches.ts";
import type { Feed } from "./live/feed.ts";
import { type LiveOptions, openLive } from "./live/open.ts";

export interface ListOptions extends LiveOptions {
  /** Runs the research service's job `column`, once that service has caught up with this one's feed. */
  askResearch(request: ColumnRequest, work: Work): Promise<ColumnReply | undefined>;
}

export interface ListService extends Service {
  readonly feed: Feed;
  /** Resolves once lists are quick. The research service must be there. */
  untilQuick(): Promise<void>;
}

/** Answers participants' lists, on the front thread. It holds nothing that it cannot load again. */
export async function openListService(options: ListOptions): Promise<ListService> {
  const { log, metrics, listBytes } = options;
  const context = openLive(options);
  const { feed } = context;
  const index = feed.add(new BitmapIndex(context, new MemoryBudget(Infinity)));
  const matches = options.engine === "bitmap" ? feed.add(openMatches(context, index, options)) : undefined;
  await feed.catchUp();

  const lists = ["eligo_lists_total", "Lists of studies, by where the participant was read from"] as const;
  const lister = new StudyLister(context, matches, counter(metrics, ...lists, "source", ["memory", "postgres"]));
  showQueue(metrics, lister.turns);
  const position = "The last entry of the change feed that this process applied";
  gauge(metrics, "eligo_feed_position", position, () => feed.position);
  if (matches) {
    const apart = "Active studies that have no column in the match table, so that lists read Postgres";
    gauge(metrics, "eligo_studies_tested_apart", apart, () => matches.studiesApart);
  }

  // Loading the ids takes a while, so it begins while the research service is still starting.
  await matches?.loadIds().catch(() => {});

  const upkeep = async (): Promise<void> => {
    await matches?.upkeep();
    index.upkeep();
    listBytes[0] = index.bytes + (matches?.bytes ?? 0);
  };
  // Requests catch up by themselves. This only keeps an idle process from falling behind.
  const background = [repeat("following the feed", 250, log, () => feed.catchUp())];

  return {
    feed,
    routes: [listRoute(lister)],
    async untilQuick() {
      // A failure here only leaves the work to the loop, and lists to Postgres meanwhile.
      await upkeep().catch(() => {});
      background.push(repeat("matching studies", 100, log, upkeep));
      await Promise.all([matches?.untilWritten(), lister.prepare()]);
    },
    async close() {
      feed.stop();
      await Promise.all(background.map((loop) => loop.stop()));
      matches?.reset();
      index.reset();
    },
  };
}

function openMatches(
  { feed, studies, present, log }: LiveContext,
  index: BitmapIndex,
  options: ListOptions,
): LiveMatches {
  return new LiveMatches({
    index,
    offers: () => studies.offers(present()),
    maxBytes: options.bitmapBytes / 2,
    log,
    async ask(request, work) {
      const reply = await options.askResearch(request, work);
      if (reply && (reply.position ?? Infinity) > feed.position) await feed.catchUp();
      return reply?.bits;
    },
  });
}
