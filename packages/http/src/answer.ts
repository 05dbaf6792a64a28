import type { IncomingHttpHeaders } from "node:http";
import { Readable } from "node:stream";
import type { Log, Work } from "@eligo/background";
import { EligoError, idRule, isId, validate } from "@eligo/schema";
import { z } from "zod";
import type { Caller } from "./access/caller.ts";
import { collectBody, parseBody } from "./body.ts";
import { asEligoError, type ErrorForm, errorForms } from "./errors.ts";
import { Reply, type Request, type Route } from "./route.ts";

/** A request that has passed the gate. Nothing else about it is checked yet, and it can be sent to another thread. */
export interface Admitted {
  readonly id: string;
  readonly params: object;
  /** Missing if the URL has none. */
  readonly query?: object;
  readonly headers: IncomingHttpHeaders;
  readonly caller: Caller;
}

/** A reply that is ready to be sent. */
export interface Answer<Body = string | Readable> {
  readonly status: number;
  readonly headers?: Readonly<Record<string, string>>;
  /** JSON, unless the headers name another type. */
  readonly body: Body;
  /** Its label in the latency metric. */
  readonly engine?: string;
}

export interface Answering {
  readonly log: Log;
  readonly bodyBytes: number;
}

const noQuery = z.strictObject({});

/** Checks a request against its route, and runs the handler. */
export async function answer(
  route: Route,
  admitted: Admitted,
  body: Readable | Uint8Array | undefined,
  work: Work,
  { log, bodyBytes }: Answering,
): Promise<Answer> {
  try {
    const request = new CheckedRequest(route, admitted, work);
    const rule = route.body;
    if (rule && "as" in rule && rule.as === "stream") request.body = body;
    const bytes =
      body instanceof Readable && !request.body
        ? await collectBody(body, Number(admitted.headers["content-length"]), bodyBytes)
        : body;
    if (work.mustPause) await work.pause();
    if (rule && bytes instanceof Uint8Array) request.body = parseBody(bytes, rule);
    const handled = route.handle(request);
    const result = handled instanceof Promise ? await handled : handled;
    const reply: Reply<unknown> = result instanceof Reply ? result : new Reply(200, result);
    const isWritten = typeof reply.body === "string" || reply.body instanceof Readable;
    return {
      status: reply.status,
      headers: reply.headers,
      body: isWritten ? (reply.body as string | Readable) : JSON.stringify(reply.body),
      engine: request.engine ?? (result as { engine?: string }).engine,
    };
  } catch (error) {
    return errorAnswer(asEligoError(error, log, admitted.id), route.errors);
  }
}

export function errorAnswer(error: EligoError, form: ErrorForm = "eligo"): Answer<string> {
  const headers = {
    ...(error.retryAfterSeconds && { "retry-after": String(error.retryAfterSeconds) }),
    ...(error.code === "unauthorized" && { "www-authenticate": "Bearer" }),
  };
  return { status: error.status, headers, body: JSON.stringify(errorForms[form].format(error)) };
}

/** A request whose path and query have been checked against its route. */
class CheckedRequest implements Request {
  readonly params: unknown;
  readonly query: unknown;
  readonly headers: IncomingHttpHeaders;
  readonly caller: Caller;
  body: unknown;
  engine?: string;

  constructor(
    route: Route,
    { params, query, headers, caller }: Admitted,
    readonly work: Work,
  ) {
    for (const [name, value] of Object.entries(params)) {
      if (!isId(value)) throw new EligoError("invalid_request", `The ${name} in the path is not valid: ${idRule}.`);
    }
    this.params = params;
    this.headers = headers;
    this.caller = caller;
    const needsCheck = route.query !== undefined || (route.access !== "public" && query !== undefined);
    this.query = needsCheck ? validate(route.query ?? noQuery, query ?? {}, "invalid_request") : {};
  }

  get signal(): AbortSignal {
    return this.work.signal;
  }
}
