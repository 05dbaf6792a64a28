import { Agent, type IncomingHttpHeaders, type IncomingMessage, request as send } from "node:http";
import { EligoError } from "@eligo/schema";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { RouteTable } from "./route.ts";

const readyWithinMs = 5000;

/** Passes requests on, unread, to the ingest process on this machine. That process checks, counts and logs them. */
export class Forwarder {
  // Idle connections are closed before the other side closes them, after 72 s, so that no request meets a closing one.
  private readonly agent = new Agent({ keepAlive: true, timeout: 60_000 });

  constructor(
    readonly table: RouteTable,
    /** The port on 127.0.0.1. There is none while the process is being replaced. */
    private readonly currentPort: () => number | undefined,
  ) {}

  readonly forward = async (request: FastifyRequest, reply: FastifyReply): Promise<void> => {
    const answer = await this.ask(request, reply);
    reply.hijack();
    // Node chooses the framing that this client's version of HTTP understands.
    const { "transfer-encoding": _framing, ...headers } = withoutConnectionHeaders(answer.headers);
    reply.raw.writeHead(answer.statusCode as number, headers);
    answer.on("error", () => reply.raw.destroy()).pipe(reply.raw);
  };

  async checkReady(): Promise<void> {
    const url = `http://127.0.0.1:${this.requirePort()}/readyz`;
    const reply = await fetch(url, { method: "HEAD", signal: AbortSignal.timeout(readyWithinMs) }).catch(() => {});
    if (!reply?.ok) throw unavailable();
  }

  private requirePort(): number {
    const port = this.currentPort();
    if (port === undefined) throw unavailable();
    return port;
  }

  private ask({ raw: incoming, method, url, headers }: FastifyRequest, reply: FastifyReply): Promise<IncomingMessage> {
    const { agent } = this;
    const port = this.requirePort();
    const target = { agent, host: "127.0.0.1", port, method, path: url, headers: withoutConnectionHeaders(headers) };
    return new Promise((resolve, reject) => {
      const outgoing = send(target, resolve).on("error", () => reject(unavailable()));
      incoming.pipe(outgoing);
      reply.raw.once("close", () => {
        if (reply.raw.writableFinished && outgoing.writableFinished) return;
        // The client left, which must stop its import. Or it was refused while still sending, and the rest is discarded.
        incoming.unpipe(outgoing).resume();
        outgoing.destroy();
      });
    });
  }
}

/** These describe one connection and not the message. An `expect` has been answered already. */
function withoutConnectionHeaders(headers: IncomingHttpHeaders): IncomingHttpHeaders {
  const { connection: _connection, "keep-alive": _keepAlive, upgrade: _upgrade, expect: _expect, ...rest } = headers;
  return rest;
}

function unavailable(): EligoError {
  return new EligoError("unavailable", "The process that takes writes is unavailable.", {
    hint: "Try again. Give events an id, so that sending them twice is safe.",
    retryAfterSeconds: 1,
  });
}
