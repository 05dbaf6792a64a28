import type { IncomingHttpHeaders } from "node:http";
import type { Readable } from "node:stream";
import type { EligoError } from "@eligo/schema";
import type { z } from "zod";
import type { Caller, Scope } from "./access/caller.ts";

export interface Request<Params = unknown, Query = unknown, Body = unknown> {
  /** Each is a valid id. */
  readonly params: Params;
  readonly query: Query;
  readonly body: Body;
  readonly headers: IncomingHttpHeaders;
  readonly caller: Caller;
  /** Aborts when the client leaves. Made on first use, so read it only where slow work begins. */
  readonly signal: AbortSignal;
  /** Labels this request in the latency metric, where the reply has no `engine` to do so. */
  engine?: string;
}

/** For a status, a header or a stream. Anything else that a handler returns is sent as JSON with a 200. */
export class Reply {
  constructor(
    readonly status: number,
    readonly body: unknown,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {}
}

/** A schema means JSON. A `text` or `stream` body is the handler's to read; `documented` only describes it. */
export type BodyRule = z.ZodType | { readonly as: "text" | "stream"; readonly documented?: z.ZodType };

type BodyOf<Rule> = Rule extends z.ZodType
  ? z.output<Rule>
  : Rule extends { as: "text" }
    ? string
    : Rule extends { as: "stream" }
      ? Readable
      : undefined;

type ParamNames<Url> = Url extends `${string}:${infer Rest}`
  ? Rest extends `${infer Name}/${infer Tail}`
    ? Name | ParamNames<Tail>
    : Rest
  : never;

interface RouteFacts {
  readonly method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  readonly summary: string;
  /** The scopes besides `admin` that reach it. A route with `participant` must call `requireSelf`. */
  readonly access: "public" | readonly Scope[];
  /** What a success looks like, for the OpenAPI page. */
  readonly answers?: string;
  readonly formatError?: (error: EligoError) => unknown;
}

export interface Route extends RouteFacts {
  readonly url: string;
  readonly query?: z.ZodType;
  readonly body?: BodyRule;
  handle(request: Request): unknown;
}

/** Gives the handler the types of its own URL and schemas. */
export function route<Url extends string, Query extends z.ZodType, const Body extends BodyRule | undefined = undefined>(
  definition: RouteFacts & {
    readonly url: Url;
    readonly query?: Query;
    readonly body?: Body;
    handle(request: Request<Record<ParamNames<Url>, string>, z.output<Query>, BodyOf<Body>>): unknown;
  },
): Route {
  return definition as Route;
}

/** A group of routes with what the server must ask before it runs one. */
export interface Service {
  readonly routes: readonly Route[];
  /** Resolves, once the service has seen every write acknowledged before the call, to the version of the keys. */
  sync(): Promise<number>;
  close(): Promise<void>;
}
