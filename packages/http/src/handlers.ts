import type { IncomingMessage, ServerResponse } from "node:http";
import type { Log } from "@eligo/background";
import type { FastifyReply, FastifyRequest } from "fastify";
import { Histogram } from "prom-client";
import type { Caller } from "./access/caller.ts";
import type { Gate } from "./access/gate.ts";
import { refuseForeignPages } from "./access/loopback.ts";
import { type Admitted, type Answer, errorAnswer } from "./answer.ts";
import { asEligoError } from "./errors.ts";
import type { OperationsOptions } from "./operations.ts";
import type { RouteEntry } from "./route.ts";

type Handler = (request: FastifyRequest, reply: FastifyReply) => Promise<FastifyReply>;

type Answerer = (admitted: Admitted, request: IncomingMessage, response: ServerResponse) => Promise<Answer>;

/** Public routes read no data, so their caller has the least scope. */
const anyone: Caller = { scope: "participant" };

/** Every route runs through this, so none can skip the gate. The log names the route's pattern, never its ids. */
export function handlers(
  { log, metrics, sync }: OperationsOptions & { readonly log: Log },
  gate: Gate,
): (route: Omit<RouteEntry, "body">, answerer: Answerer) => Handler {
  const latency = new Histogram({
    name: "eligo_http_request_duration_seconds",
    help: "Time from a request's arrival to the start of its reply",
    labelNames: ["method", "route", "status", "engine"],
    buckets: [0.0005, 0.001, 0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30],
    registers: [metrics],
  });

  return (route, answerer) => async (request, reply) => {
    const began = performance.now();
    const { id, headers } = request;
    let caller = anyone;
    let answer: Answer;
    try {
      if (route.access !== "public") {
        // A producer's request waits for a commit anyway, and a steady stream of them would keep the checks going.
        const { keys_version } = await sync(route.access.includes("ingest"));
        caller = await gate.admit(headers, route.access, keys_version);
      } else if (gate.isOpen) refuseForeignPages(headers);
      const query = request.url.includes("?") ? { ...(request.query as object) } : undefined;
      answer = await answerer({ id, params: request.params as object, query, headers, caller }, request.raw, reply.raw);
    } catch (error) {
      answer = errorAnswer(asEligoError(error, log, id), route.errors);
    }
    send(reply.header("x-request-id", id), answer);
    if (route.access !== "public") {
      const ms = performance.now() - began;
      const labels = { method: route.method, route: route.url, status: answer.status, engine: answer.engine ?? "" };
      latency.observe(labels, ms / 1000);
      log.info({ requestId: id, ...labels, keyId: caller.keyId, ms: Math.round(ms * 100) / 100 }, "request");
    }
    return reply;
  };
}

export function send(reply: FastifyReply, { status, headers, body }: Answer): void {
  reply.code(status).header("content-type", "application/json; charset=utf-8");
  if (headers) reply.headers(headers);
  reply.send(body);
}
