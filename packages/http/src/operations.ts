import { openApiReply, statusReply } from "@eligo/api";
import type { FeedHead } from "@eligo/database";
import { EligoError } from "@eligo/schema";
import { collectDefaultMetrics, type Registry } from "prom-client";
import type { Forwarder } from "./forward.ts";
import { joinMetrics } from "./metrics.ts";
import type { OpenApiDocument } from "./openapi.ts";
import { Reply, type Route, route } from "./route.ts";
import type { Thread } from "./threads/thread.ts";

export interface OperationsOptions {
  /**
   * Gives a head of the feed that includes every write which was acknowledged before the call. A request that
   * `isPatient` does not mind waiting for a round trip.
   */
  sync(isPatient?: boolean): FeedHead | Promise<FeedHead>;
  /** They are started already. */
  readonly threads: readonly Thread[];
  readonly metrics: Registry;
  /** While this holds, requests are served but `/readyz` says no. */
  readonly isLoading?: () => boolean | Promise<boolean>;
  /** Takes the routes of the ingest process, where that is another one behind the same port. */
  readonly forwarder?: Forwarder;
  /** What `/metrics` shows, if not this process alone. */
  readonly renderMetrics?: () => Promise<string>;
}

/** The metrics of all the threads of this process. */
export async function gatherMetrics({ metrics, threads }: OperationsOptions): Promise<Registry> {
  return joinMetrics(await Promise.all([metrics.getMetricsAsJSON(), ...threads.map((thread) => thread.metrics())]));
}

export function operationsRoutes(options: OperationsOptions, document: () => OpenApiDocument): Route[] {
  const { sync, threads, metrics, isLoading, forwarder } = options;
  const { renderMetrics = async () => (await gatherMetrics(options)).metrics() } = options;
  collectDefaultMetrics({ register: metrics });
  return [
    route({
      method: "GET",
      url: "/healthz",
      summary: "Whether the process is alive",
      access: "public",
      reply: statusReply,
      handle: () => ({ status: "ok" as const }),
    }),
    route({
      method: "GET",
      url: "/readyz",
      summary: "Whether the process reaches Postgres and has caught up",
      access: "public",
      reply: statusReply,
      async handle() {
        if (await isLoading?.())
          throw new EligoError("unavailable", "Eligo is still loading its data.", { retryAfterSeconds: 1 });
        for (const thread of threads) thread.requireReady();
        await Promise.all([sync(), forwarder?.checkReady()]);
        return { status: "ready" as const };
      },
    }),
    route({
      method: "GET",
      url: "/metrics",
      summary: "Prometheus metrics",
      access: [],
      textTypes: ["text/plain"],
      handle: async () => new Reply(200, await renderMetrics(), { "content-type": metrics.contentType }),
    }),
    route({
      method: "GET",
      url: "/openapi.json",
      summary: "This document",
      access: "public",
      reply: openApiReply,
      handle: document,
    }),
  ];
}
