import { randomUUID } from "node:crypto";
import type { AddressInfo } from "node:net";
import { type Log, Work } from "@eligo/background";
import type { Db } from "@eligo/database";
import { type Clock, EligoError, type Limits, quote } from "@eligo/schema";
import fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from "fastify";
import { allowOrigins } from "./access/cross-origin.ts";
import { Gate } from "./access/gate.ts";
import { isLoopback, refuseForeignPages } from "./access/loopback.ts";
import { accessRoutes } from "./access/routes.ts";
import { openTokens } from "./access/tokens.ts";
import { answer, errorAnswer } from "./answer.ts";
import { asEligoError } from "./errors.ts";
import { handlers, send } from "./handlers.ts";
import type { MetricsSnapshot } from "./metrics.ts";
import { joinTables, openApiDocument, tableOf } from "./openapi.ts";
import { gatherMetrics, type OperationsOptions, operationsRoutes } from "./operations.ts";
import { addPages } from "./pages.ts";
import type { Route, RouteEntry, RouteTable } from "./route.ts";

export interface ServerOptions extends OperationsOptions {
  /** What this thread answers itself. Nothing here may take long, since every request passes through it. */
  readonly routes: readonly Route[];
  readonly host: string;
  readonly port: number;
  readonly db: Db;
  readonly log: Log;
  readonly clock: Clock;
  readonly limits: Limits;
  readonly requestsPerSecond: number;
  /** The web origins whose pages may call the API. */
  readonly allowedOrigins: readonly string[];
  readonly version: string;
  readonly consoleFolder?: string;
}

export interface Server extends Pick<OperationsOptions, "sync"> {
  readonly url: string;
  readonly routes: readonly RouteEntry[];
  readonly port: number;
  /** Its services' routes, without those that every process has. */
  readonly table: RouteTable;
  readonly isOpen: boolean;
  metrics(): Promise<MetricsSnapshot>;
  /** Stops taking requests, and gives those in flight some time to finish. */
  drain(): Promise<void>;
}

const drainMs = 25_000;

/** The front: it speaks HTTP, checks every caller, and passes on whatever it does not answer itself. */
export async function startServer(options: ServerOptions): Promise<Server> {
  const { host, threads, db, log, forwarder } = options;
  const tokens = await openTokens(db, options.clock);
  const gate = new Gate(db, tokens, options.requestsPerSecond);
  await gate.reload();
  if (gate.isOpen && !isLoopback(host)) {
    throw new Error(
      `Without a key, Eligo listens on loopback only, not on ${host}. Run "eligo keys create --scope admin" or set ELIGO_ADMIN_KEY.`,
    );
  }

  const shared = [...accessRoutes(gate, tokens), ...operationsRoutes(options, () => document)];
  const table = joinTables([tableOf(options.routes), ...threads.map((thread) => thread.table)]);
  const { routes, paths } = joinTables([table, tableOf(shared)]);
  const document = openApiDocument(
    joinTables([{ routes, paths }, ...(forwarder ? [forwarder.table] : [])]).paths,
    options.version,
  );

  const app = createApp(log);
  if (options.allowedOrigins.length > 0) await allowOrigins(app, options.allowedOrigins, gate);
  const handlerFor = handlers(options, gate);
  const answering = { log, bodyBytes: options.limits.bodyBytes };
  const atOnce = new Work("front");
  for (const route of [...options.routes, ...shared]) {
    const { method, url, body } = route;
    const handler = handlerFor(route, (admitted, request) =>
      answer(route, admitted, body && request, atOnce, answering),
    );
    app.route({ method, url, handler });
  }
  for (const thread of threads) {
    for (const [index, route] of thread.table.routes.entries()) {
      const handler = handlerFor(route, (...request) => thread.answer(index, ...request));
      app.route({ method: route.method, url: route.url, handler });
    }
  }
  if (forwarder)
    for (const { method, url } of forwarder.table.routes) app.route({ method, url, handler: forwarder.forward });
  await app.register(async (pages) => {
    pages.addHook("onRequest", async ({ headers }) => gate.isOpen && refuseForeignPages(headers));
    await addPages(pages, document, options.consoleFolder);
  });

  // Workers are given a port to share. A free one is this process's own, and is not served through their parent.
  await app.listen({ host, port: options.port, exclusive: options.port === 0 });
  const { port } = app.server.address() as AddressInfo;
  return {
    url: `http://${host.includes(":") ? `[${host}]` : host}:${port}`,
    port,
    table,
    sync: options.sync,
    routes,
    isOpen: gate.isOpen,
    metrics: async () => (await gatherMetrics(options)).getMetricsAsJSON(),
    async drain() {
      const sweep = setInterval(() => app.server.closeIdleConnections(), 50);
      const deadline = setTimeout(() => app.server.closeAllConnections(), drainMs);
      await app.close();
      clearInterval(sweep);
      clearTimeout(deadline);
    },
  };
}

function createApp(log: Log): FastifyInstance {
  const fail = (error: unknown, request: FastifyRequest, reply: FastifyReply): void => {
    send(reply, errorAnswer(asEligoError(error, log, request.id)));
  };
  const app = fastify({
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 16_384 },
    return503OnClosing: false,
    frameworkErrors: fail,
    genReqId: ({ headers: { "x-request-id": given } }) =>
      typeof given === "string" && /^[\w.-]{1,64}$/.test(given) ? given : randomUUID(),
  });
  // Bodies are read by the route's handler, after the caller has been checked.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", (_request, _body, done) => done(null));
  app.setErrorHandler(fail);
  app.setNotFoundHandler(({ method, url }) => {
    const hint = "/docs lists this process's routes. With --role, writes go to ingest and reads to query.";
    throw new EligoError("not_found", `There is no route ${method} ${quote(url.split("?")[0] ?? "")}.`, { hint });
  });
  return app;
}
