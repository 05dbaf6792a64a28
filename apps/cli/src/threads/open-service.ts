import type { Service, ThreadContext } from "@eligo/http";
import type { LiveOptions, ResearchService } from "@eligo/query";
import type { Clock } from "@eligo/schema";
import { limitsOf } from "../settings.ts";
import { connectForRequests, type Stores } from "../stores.ts";
import type { Teardown } from "../teardown.ts";
import type { ThreadAssignment } from "./assignment.ts";

export interface ServiceOptions extends Omit<ThreadAssignment, "name">, ThreadContext {
  readonly stores: Stores;
  readonly clock: Clock;
  /** For code that runs from source. By default the solver's thread is the one that was built beside this file. */
  readonly solverScript?: URL;
}

/** Each thread loads only the code of its own service. Closing the service runs `teardown`. */
export async function openService(
  name: ThreadAssignment["name"],
  options: ServiceOptions,
  teardown: Teardown,
): Promise<Service> {
  const service = await (name === "research" ? openResearch(options, teardown) : openIngest(name, options));
  teardown.add(service.close);
  return { ...service, close: () => teardown.run() };
}

export async function openResearch(options: ServiceOptions, teardown: Teardown): Promise<ResearchService> {
  const { openResearchService, slowConnections } = await import("@eligo/query");
  const { settings, processor, solverScript = new URL("solver.js", import.meta.url) } = options;
  return openResearchService({
    ...liveOptions(options, slowConnections, teardown),
    limits: limitsOf(settings),
    processor,
    redisUrl: settings.REDIS_URL,
    activeWithinDays: settings.ELIGO_ACTIVE_WITHIN_DAYS,
    minCount: settings.ELIGO_MIN_COUNT,
    solverScript,
    solverSeconds: settings.ELIGO_SOLVER_SECONDS,
  });
}

/** What the lists and the research service both need. */
export function liveOptions(
  { settings, databaseUrl, stores, listBytes, clock, log, metrics }: Omit<ServiceOptions, "processor">,
  slowConnections: number,
  teardown: Teardown,
): LiveOptions {
  const replicaUrl = settings.ELIGO_READ_DATABASE_URL;
  const forReplica = { connections: 8 + slowConnections, isReplica: true };
  return {
    ...{ listBytes, clock, log, metrics },
    database: stores.database,
    events: stores.events,
    slowDatabase: connectForRequests(settings, databaseUrl, teardown, { connections: slowConnections }),
    replica: replicaUrl ? connectForRequests(settings, replicaUrl, teardown, forReplica) : undefined,
    engine: settings.ELIGO_ENGINE === "sql" ? "sql" : "bitmap",
    bitmapBytes: settings.ELIGO_BITMAP_MEMORY_MB * 2 ** 20,
    statementTimeoutMs: settings.ELIGO_STATEMENT_TIMEOUT_SECONDS * 1000,
  };
}

async function openIngest(name: "writes" | "admissions", options: ServiceOptions): Promise<Service> {
  const { openAdmissionService, openIngestService } = await import("@eligo/ingest");
  const { settings, stores, clock, log, metrics } = options;
  return (name === "writes" ? openIngestService : openAdmissionService)({
    ...{ ...stores, clock, log, metrics },
    limits: limitsOf(settings),
    minCount: settings.ELIGO_MIN_COUNT,
    maxBacklog: settings.ELIGO_MAX_BACKLOG,
    waitSeconds: settings.ELIGO_WAIT_SECONDS,
    feedRetentionSeconds: settings.ELIGO_FEED_RETENTION_SECONDS,
  });
}
