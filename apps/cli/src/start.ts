import { fileURLToPath } from "node:url";
import type { Log } from "@eligo/background";
import { readFeedHead, TrustedHead } from "@eligo/database";
import { adoptAdminKey, Metrics, Thread } from "@eligo/http";
import { type Server, type ServerOptions, startServer } from "@eligo/http/server";
import type { ColumnReply, ListService } from "@eligo/query";
import type { Clock } from "@eligo/schema";
import { limitsOf, type Settings } from "./settings.ts";
import { type OpenStores, openStores, requestTimeoutMs } from "./stores.ts";
import type { Teardown } from "./teardown.ts";
import { type ThreadName, threadLimits } from "./threads/assignment.ts";
import { type Launch, launchThread } from "./threads/launch.ts";
import { liveOptions } from "./threads/open-service.ts";
import { version } from "./version.ts";

export interface StartOptions extends Pick<ServerOptions, "isLoading" | "forwarder" | "renderMetrics"> {
  readonly settings: Settings;
  readonly databaseUrl: string;
  readonly role: "all" | "ingest" | "query";
  readonly host: string;
  readonly port: number;
  /** The front's. A thread that `launchThread` starts has the machine's. */
  readonly clock: Clock;
  readonly log: Log;
  readonly launch?: Launch;
  /** Runs once the stores are migrated, before anything is served. */
  readonly prepare?: (stores: OpenStores) => Promise<unknown>;
}

export interface Started {
  readonly server: Server;
  readonly stores: OpenStores;
  /** Missing in the role `ingest`. */
  readonly research?: Thread;
}

const threadsByRole: Record<StartOptions["role"], ThreadName[]> = {
  all: ["research", "writes", "admissions"],
  query: ["research"],
  ingest: ["writes", "admissions"],
};

/** Makes this thread the front, and starts the others. It listens once lists are quick. */
export async function start(options: StartOptions, teardown: Teardown): Promise<Started> {
  const { settings, databaseUrl, role, host, port, clock, log, launch = launchThread } = options;
  const stores = await openStores(settings, databaseUrl, teardown, requestTimeoutMs(settings));
  const { database, db } = stores;
  if (settings.ELIGO_ADMIN_KEY) await adoptAdminKey(db, settings.ELIGO_ADMIN_KEY);
  await options.prepare?.(stores);

  const metrics = new Metrics();
  const limits = limitsOf(settings);
  const shared = { settings, databaseUrl, listBytes: new Float64Array(new SharedArrayBuffer(8)) };
  let lists: ListService | undefined;
  const threads = threadsByRole[role].map(
    (name) =>
      new Thread({
        ...{ name, log, metrics },
        launch: (channel) => launch({ ...shared, name }, channel),
        turns: threadLimits[name],
        bodyBytes: limits.bodyBytes,
        feed: name === "research" ? () => lists?.feed : undefined,
      }),
  );
  teardown.add(() => Promise.all(threads.map((thread) => thread.stop())));
  const starting = Promise.all(threads.map((thread) => thread.start()));
  // It is awaited below, unless something else fails first.
  starting.catch(() => {});

  const research = threads.find(({ name }) => name === "research");
  if (research) {
    const { openListService } = await import("@eligo/query");
    lists = await openListService({
      ...liveOptions({ ...shared, stores, clock, log, metrics }, 2, teardown),
      askResearch: async (request, work) => (await research.job("column", request, work)) as ColumnReply | undefined,
    });
    teardown.add(lists.close);
  }
  await starting;
  await lists?.untilQuick();

  const head = new TrustedHead(() => readFeedHead(database));
  const server = await startServer({
    ...{ host, port, db, clock, log, limits, metrics, threads, version },
    routes: lists?.routes ?? [],
    sync: (isPatient) => (lists ? lists.feed.sync(isPatient) : head.trusted()),
    requestsPerSecond: settings.ELIGO_RATE_LIMIT,
    allowedOrigins: settings.ELIGO_ALLOWED_ORIGINS,
    isLoading: options.isLoading,
    forwarder: options.forwarder,
    renderMetrics: options.renderMetrics,
    consoleFolder: research && fileURLToPath(new URL("console", import.meta.url)),
  });
  teardown.add(server.drain);
  return { server, stores, research };
}
