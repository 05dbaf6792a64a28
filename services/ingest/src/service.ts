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
import { Lane } from "./projection/lane.ts";
import { addProjectionMetrics } from "./projection/metrics.ts";
import { createPacker } from "./projection/packer.ts";
import { createProjector } from "./projection/projector.ts";
import { projectionRoutes } from "./projection/routes.ts";
import { admissionRoute } from "./studies/admission-route.ts";
import { panelRuleRoute } from "./studies/panel-rule-route.ts";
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
  const { database, events, changes, limits, minCount, clock, log } = options;
  const { db } = database;
  const projector = createProjector(db, events.store, log);
  const head = new TrustedHead(() => readFeedHead(database));
  return {
    projector,
    newLane: (): Lane => new Lane(events.store, projector, changes),
    contextOf: (lane: Lane): IngestContext => ({
      ...{ db, events, limits, minCount, clock, log },
      append: (appends) => lane.append(appends),
      appendTogether: (appends) => lane.appendTogether(appends),
      async project(some) {
        await untilProjected(lane, some, options.waitSeconds);
        await head.waitForReaders();
      },
    }),
  };
}

/** Takes admissions, which therefore never wait for a thread that is busy with a batch or an import. */
export function openAdmissionService(options: IngestOptions): Service {
  const { newLane, contextOf } = openWriting(options);
  const lane = newLane();
  return { routes: [admissionRoute(contextOf(lane))], close: () => stopAll([lane]) };
}

/** Takes every other write, and keeps the read model up with the event store. */
export function openIngestService(options: IngestOptions): Service {
  const { changes, log, metrics, feedRetentionSeconds } = options;
  const { db } = options.database;
  const { projector, newLane, contextOf } = openWriting(options);
  const lanes = { definitions: newLane(), everyday: newLane(), bulk: newLane() };
  const definitions = contextOf(lanes.definitions);
  const everyday = contextOf(lanes.everyday);
  const bulk = contextOf(lanes.bulk);

  addProjectionMetrics(metrics, db, changes);

  const background = [
    repeat("retrying set-aside streams", 1000, log, projector.retrySetAside),
    repeat("trimming the feed", Math.min(10_000, feedRetentionSeconds * 500), log, () =>
      trimFeed(db, feedRetentionSeconds),
    ),
    repeat("packing", 2000, log, createPacker(db)),
    repeat("recording time-outs", 1000, log, () => recordTimeOuts(everyday)),
    ...Object.values(lanes),
    changes.follow(async (some) => void (await lanes.bulk.project(some)), log),
  ];

  return {
    routes: [
      ...eventRoutes({ everyday, bulk }, backpressure(changes, options.maxBacklog)),
      ...importRoutes(bulk),
      ...studyRoutes(definitions),
      panelRuleRoute(definitions),
      ...savedAudienceRoutes(definitions),
      ...participantRoutes(everyday),
      ...projectionRoutes(everyday, changes),
    ],
    close: () => stopAll(background),
  };
}

/** A request that waits projects its own changes, so it does not depend on how far behind the followers are. */
async function untilProjected(lane: Lane, changes: readonly StreamChange[], seconds: number): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const timedOut = new Promise<undefined>((resolve) => {
    timer = setTimeout(resolve, seconds * 1000, undefined);
  });
  const setAside = await Promise.race([lane.project(changes), timedOut]).finally(() => clearTimeout(timer));
  if (setAside && !changes.some(({ stream }) => setAside.has(stream))) return;
  const cause = setAside ? "its projection failed" : `it was not live within ${seconds} s`;
  throw new EligoError("unavailable", `The write is stored, but ${cause}.`, {
    hint: "GET /v1/projection shows why.",
    retryAfterSeconds: 1,
  });
}
