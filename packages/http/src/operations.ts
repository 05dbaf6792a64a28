import { collectDefaultMetrics, type Registry } from "prom-client";
import { Reply, type Route, route, type Service } from "./route.ts";

export function operationsRoutes(services: readonly Service[], metrics: Registry, document: () => object): Route[] {
  collectDefaultMetrics({ register: metrics });
  return [
    route({
      method: "GET",
      url: "/healthz",
      summary: "Whether the process is alive",
      access: "public",
      handle: () => ({ status: "ok" }),
    }),
    route({
      method: "GET",
      url: "/readyz",
      summary: "Whether the process reaches Postgres and has caught up",
      access: "public",
      async handle() {
        await Promise.all(services.map((service) => service.sync()));
        return { status: "ready" };
      },
    }),
    route({
      method: "GET",
      url: "/metrics",
      summary: "Prometheus metrics",
      access: [],
      handle: async () => new Reply(200, await metrics.metrics(), { "content-type": metrics.contentType }),
    }),
    route({ method: "GET", url: "/openapi.json", summary: "This document", access: "public", handle: document }),
  ];
}
