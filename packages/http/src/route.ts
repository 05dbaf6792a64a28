import type { IncomingHttpHeaders } from "node:http";
import type { Readable } from "node:stream";
import type { Work } from "@eligo/background";
import type { z } from "zod";
import type { Caller, Scope } from "./access/caller.ts";
import type { ErrorForm } from "./errors.ts";

export interface Request<Params = unknown, Query = unknown, Body = unknown> {
  /** Each is a valid id. */
  readonly params: Params;
  readonly query: Query;
  readonly body: Body;
  readonly headers: IncomingHttpHeaders;
  readonly caller: Caller;
  /** It takes the turns of the caller's key, and is abandoned when the client leaves. */
  readonly work: Work;
  /** The signal of `work`. */
  readonly signal: AbortSignal;
  /** Labels this request in the latency metric, where the reply has no `engine` to do so. */
  engine?: string;
}

/** For a status, a header or a stream. Anything else that a handler returns is sent as JSON with a 200. */
export class Reply<Body = string | Readable> {
  constructor(
    readonly status: number,
    readonly body: Body,
    readonly headers?: Readonly<Record<string, string>>,
  ) {}
}

/** A reply is only read, so a handler may put read-only data into it. */
export type ReadOnly<Value> = Value extends object ? { readonly [Key in keyof Value]: ReadOnly<Value[Key]> } : Value;

/** JSON of the route's schema, or text or a stream that the handler has written itself. */
type Result<Schema extends z.ZodType> = ReadOnly<z.output<Schema>> | Reply<ReadOnly<z.output<Schema>>> | Reply;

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
  /** Each status of a success, with what it means. The default is a plain 200. */
  readonly statuses?: Readonly<Record<number, string>>;
  /** The content types other than JSON that a success may have. */
  readonly textTypes?: readonly string[];
  /** For a route whose errors do not have the usual form. */
  readonly errors?: ErrorForm;
}

export interface Route extends RouteFacts {
  readonly url: string;
  readonly query?: z.ZodType;
  readonly body?: BodyRule;
  /** The schema of a success. It is missing only if that is never JSON. */
  readonly reply?: z.ZodType;
  handle(request: Request): unknown;
}

/** Gives the handler the types of its own URL and schemas. */
export function route<
  Url extends string,
  Query extends z.ZodType,
  const Body extends BodyRule | undefined = undefined,
  Schema extends z.ZodType = z.ZodNever,
>(
  definition: RouteFacts & {
    readonly url: Url;
    readonly query?: Query;
    readonly body?: Body;
    readonly reply?: Schema;
    handle(
      request: Request<Record<ParamNames<Url>, string>, z.output<Query>, BodyOf<Body>>,
    ): NoInfer<Result<Schema> | Promise<Result<Schema>>>;
  },
): Route {
  return definition as Route;
}

/** What the front must know of a route that another thread or process answers. */
export interface RouteEntry extends Pick<Route, "method" | "url" | "access" | "errors"> {
  /** Whether its handler gets the body all at once. Missing if it takes none. */
  readonly body?: "whole" | "stream";
}

export type OpenApiPaths = Readonly<Record<string, object>>;

export interface RouteTable {
  readonly routes: readonly RouteEntry[];
  readonly paths: OpenApiPaths;
}

/** What one thread serves. */
export interface Service {
  readonly routes: readonly Route[];
  /** What the front may ask of it besides requests. Inputs and results are copied between the threads. */
  readonly jobs?: Readonly<Record<string, (input: never, work: Work) => Promise<unknown>>>;
  /** For a service that follows the feed. Resolves once it has applied all that was committed before the call. */
  catchUp?(): Promise<unknown>;
  close(): Promise<void>;
}
