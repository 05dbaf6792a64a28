import type { MessagePort } from "node:worker_threads";
import type { Log } from "@eligo/background";
import { type BirpcReturn, createBirpc } from "birpc";
import type { Admitted, Answer } from "../answer.ts";
import type { MetricsSnapshot } from "../metrics.ts";
import type { RouteTable } from "../route.ts";

/** Stands for a body that the receiver fetches piece by piece. */
export const inPieces = 0;

export type Carried<Whole> = Whole | typeof inPieces;

/** The next piece of the body that belongs to a request's number. Missing at its end. */
type NextPiece = (number: number) => Promise<Uint8Array | undefined>;

/** What the front may ask of a thread. */
export interface ThreadCalls {
  /** Resolves once the service is open. */
  routes(): Promise<RouteTable>;
  /** The feed has moved. Requests that are sent after this must see where it stands now. */
  noteFeedMoved(): void;
  /** `route` is an index in the table. `number` stands for the request in later calls. */
  answer(
    number: number,
    route: number,
    admitted: Admitted,
    body?: Carried<Uint8Array>,
  ): Promise<Answer<Carried<string>>>;
  /** Runs one of the service's `jobs`. */
  job(number: number, key: string, name: string, input: unknown): Promise<unknown>;
  abandon(number: number): void;
  nextPiece: NextPiece;
  metrics(): Promise<MetricsSnapshot>;
  close(): Promise<void>;
}

/** What a thread may ask of the front. */
export interface FrontCalls {
  nextPiece: NextPiece;
  log(level: keyof Log, fields: object, message: string): void;
}

/** Lets the two ends of a channel call each other's functions. The calls arrive in the order in which they were made. */
export function callsOver<Remote extends object, Local extends object>(
  port: MessagePort,
  local: Local,
): BirpcReturn<Remote, Local> {
  return createBirpc<Remote, Local>(local, {
    post: (message) => port.postMessage(message),
    on: (listener) => void port.on("message", listener),
    timeout: -1,
  });
}
