import { setTimeout as sleep } from "node:timers/promises";
import { type Log, repeat, type Stoppable } from "@eligo/background";
import { type Database, readFeedHead, TrustedHead } from "@eligo/database";
import type { ChangeSource, EventLog, StreamChange } from "@eligo/event-store";
import type { Metrics, Service } from "@eligo/http";
import { type Clock, EligoError, type Limits } from "@eligo/schema";
import { savedAudienceRoutes } from "./audiences/routes.ts";
import type { IngestContext } from "./context.ts";
import { backpressure } from "./events/backpressure.ts";
import { eventRoutes } from "./events/routes.ts";
import { importRoutes } from "./imports/routes.ts";
import { participantRoutes } from "./participants/routes.ts";
import { trimFeed } from "./projection/feed.ts";
import { gatherAppends } from "./projection/gather-appends.ts";
import { addProjectionMetrics } from "./projection/metrics.ts";
import { createPacker } from "./projection/packer.ts";
import { createProjector, type Projector } from "./projection/projector.ts";
import { RecentAppends } from "./projection/recent-appends.ts";
import { projectionRoutes } from "./projection/routes.ts";
import { admissionRoute } from "./studies/admission-route.ts";
import { studyRoutes } from "./studies/routes.ts";
import { recordTimeOuts } from "./studies/time-limits.ts";

export interface IngestOptions {
  readonly database: Database;
  /** Its store must have connections of its own. */
  readonly events: EventLog;
  readonly changes: ChangeSource;
  readonly limits: Limits;
  readonly minCount: number;
  readonly maxBacklog: number;
  readonly waitSeconds: number;
  readonly feedRetentionSeconds: number;
  readonly clock: Clock;
  readonly log: Log;
  readonly metrics: Metrics;
}

const stoppingMs = 3000;

/** Work that does not end in time is cut off when the pools close. Its events stay stored, for the next start. */
async function stopAll(background: readonly Stoppable[]): Promise<void> {
  const stopped = Promise.all(background.map((loop) => loop.stop()));
  await Promise.race([stopped, sleep(stoppingMs, undefined, { ref: false })]);
}

/** Each of the two services below has its own projector, as two processes would. */
function openWriting(options: IngestOptions) {
  const { database, changes, limits, clock, log } = options;
  const { db } = database;
  const recent = new RecentAppends();
  const projector = createProjector(db, options.events.store, log, recent);
  const gathering = gatherAppends(projector, changes);
  const head = new TrustedHead(() => readFeedHead(database));
  const context: IngestContext = {
    db,
    events: { ...options.events, store: recent.watching(options.events.store, gathering.noteAppend) },
    limits,
    clock,
    log,
    minCount: options.minCount,
    async project(some) {
      await untilProjected(projector, some, options.waitSeconds);
      await head.waitForReaders();
    },
  };
  return { context, projector, gathering };
}

/** Takes admissions, which therefore never wait for a thread that is busy with a batch or an import. */
export function openAdmissionService(options: IngestOptions): Service {
  const { context, gathering } = openWriting(options);
  return { routes: [admissionRoute(context)], close: () => stopAll([gathering]) };
}

/** Takes every other write, and keeps the read model up with the event store. */
export function openIngestService(options: IngestOptions): Service {
  const { changes, log, metrics, feedRetentionSeconds } = options;
  const { context, projector, gathering } = openWriting(options);
  const { db } = context;

  addProjectionMetrics(metrics, db, changes);

  const background = [
    repeat("retrying set-aside streams", 1000, log, projector.retrySetAside),
    repeat("trimming the feed", Math.min(10_000, feedRetentionSeconds * 500), log, () =>
      trimFeed(db, feedRetentionSeconds),
    ),
    repeat("packing", 2000, log, createPacker(db)),
    repeat("recording time-outs", 1000, log, () => recordTimeOuts(context)),
    gathering,
    changes.follow(async (some) => void (await projector.project(some)), log),
  ];

  return {
    routes: [
      ...eventRoutes(context, backpressure(changes, options.maxBacklog)),
      ...importRoutes(context),
      ...studyRoutes(context),
      ...savedAudienceRoutes(context),
      ...participantRoutes(context),
      ...projectionRoutes(context, changes),
    ],
    close: () => stopAll(background),
  };
}

/** A request that waits projects its own changes, so it does not depend on how far behind the followers are. */
async function untilProjected(projector: Projector, changes: readonly StreamChange[], seconds: number): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const timedOut = new Promise<undefined>((resolve) => {
    timer = setTimeout(resolve, seconds * 1000, undefined);
  });
  const setAside = await Promise.race([projector.project(changes), timedOut]).finally(() => clearTimeout(timer));
  if (setAside && !changes.some(({ stream }) => setAside.has(stream))) return;
  const cause = setAside ? "its projection failed" : `it was not live within ${seconds} s`;
  throw new EligoError("unavailable", `The write is stored, but ${cause}.`, {
    hint: "GET /v1/projection shows why.",
    retryAfterSeconds: 1,
  });
}
