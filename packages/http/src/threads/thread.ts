import type { IncomingMessage, ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { MessageChannel, type MessagePort } from "node:worker_threads";
import { type Log, type TurnLimits, Turns, Work } from "@eligo/background";
import { describeFailure, type FeedHead } from "@eligo/database";
import { EligoError } from "@eligo/schema";
import type { BirpcReturn } from "birpc";
import type { Admitted, Answer } from "../answer.ts";
import { collectBody } from "../body.ts";
import { clientLeft } from "../errors.ts";
import { gauge, type Metrics, type MetricsSnapshot, showQueue } from "../metrics.ts";
import type { RouteEntry, RouteTable } from "../route.ts";
import { type Carried, callsOver, type FrontCalls, inPieces, type ThreadCalls } from "./calls.ts";
import { piecesOf, streamOf } from "./pieces.ts";

/** Whatever runs `serveThread` on the other end of a channel. */
export interface Launched {
  /** Says how it ended. */
  readonly ended: Promise<string>;
  terminate(): Promise<unknown>;
}

export interface ThreadOptions {
  readonly name: string;
  launch(port: MessagePort): Launched;
  /** How many requests may be in the thread at once. The others wait on this side, with their large bodies unread. */
  readonly turns: TurnLimits;
  /** For a thread that follows the feed: how far the front has followed it. */
  feed?(): FeedPoint | undefined;
  readonly bodyBytes: number;
  readonly log: Log;
  readonly metrics: Metrics;
}

type FeedPoint = Pick<FeedHead, "epoch" | "mark">;

/** One life of the thread. */
interface Connection extends Launched {
  readonly calls: BirpcReturn<ThreadCalls, FrontCalls>;
  /** Where the front stood in the feed when it last said that the feed had moved. */
  toldOf?: FeedPoint;
}

/** A body up to this size crosses whole. */
const smallBodyBytes = 64 * 2 ** 10;

/** A larger one crosses in pieces of this size, and its request takes one more slot for each. */
const pieceBytes = 2 ** 20;

/** The slots of a request whose size is unknown, or whose body is never all in memory. */
const streamSlots = 8;

const pauseAfterFailedStartMs = 1000;
const metricsWithinMs = 2000;
const closeWithinMs = 10_000;

/** The front's side of a thread that runs a service. It passes requests on in turns, and replaces the thread if it ends. */
export class Thread {
  table: RouteTable = { routes: [], paths: {} };
  private readonly turns: Turns;
  /** Missing while the thread starts. */
  private ready: Connection | undefined;
  private latest: Connection | undefined;
  private readonly bodies = new Map<number, () => Promise<Uint8Array | undefined>>();
  private lastNumber = 0;
  private replacements = 0;
  private isStopping = false;

  constructor(private readonly options: ThreadOptions) {
    const { name: thread, metrics } = options;
    this.turns = new Turns(thread, options.turns);
    showQueue(metrics, this.turns);
    gauge(metrics, "eligo_thread_up", "Whether the thread takes requests", () => (this.ready ? 1 : 0), { thread });
    const replacements = (): number => this.replacements;
    gauge(metrics, "eligo_thread_replacements", "How often the thread was replaced", replacements, { thread });
  }

  get name(): string {
    return this.options.name;
  }

  /** A first start that fails is not tried again, since the cause is most likely a setting. */
  async start(): Promise<void> {
    await this.connect();
    void this.keepRunning();
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    const closing = this.ready?.calls.close().catch(() => {});
    await Promise.race([closing, sleep(closeWithinMs, undefined, { ref: false })]);
    await this.latest?.terminate();
  }

  requireReady(): Connection {
    if (this.ready) return this.ready;
    throw this.unavailable();
  }

  /** `route` is an index in the table. */
  async answer(route: number, admitted: Admitted, request: IncomingMessage, response: ServerResponse): Promise<Answer> {
    const { body: kind } = this.table.routes[route] as RouteEntry;
    const declared = Number(request.headers["content-length"] ?? (request.headers["transfer-encoding"] ? NaN : 0));
    const { bodyBytes } = this.options;
    const isSmall = kind === "whole" && declared <= smallBodyBytes;
    const body: Carried<Uint8Array> | undefined =
      kind && (isSmall ? await collectBody(request, declared, bodyBytes) : inPieces);
    const isSized = kind === "whole" && declared <= bodyBytes;
    const slots = isSized ? 1 + Math.floor(declared / pieceBytes) : kind ? streamSlots : 1;

    const number = ++this.lastNumber;
    const work = new Work(admitted.caller.keyId ?? "");
    let connection: Connection | undefined;
    const forget = (): void => {
      // What the thread has left unread is discarded, so that a client who was refused can finish sending.
      if (this.bodies.delete(number)) request.removeAllListeners("readable").resume();
      if (response.writableFinished) return;
      work.abandon(clientLeft());
      connection?.calls.abandon.asEvent(number).catch(() => {});
    };
    if (response.destroyed) forget();
    else response.on("close", forget);

    const endTurn = await this.turns.take(work, slots);
    let isStreaming = false;
    try {
      if (work.isAbandoned) throw clientLeft();
      connection = this.reach();
      const { calls } = connection;
      if (body === inPieces) this.bodies.set(number, piecesOf(request, pieceBytes));
      const answered = await calls.answer(number, route, admitted, body);
      if (answered.body !== inPieces) return answered as Answer;
      isStreaming = !work.isAbandoned;
      return { ...answered, body: streamOf(() => calls.nextPiece(number)) };
    } finally {
      if (isStreaming) response.once("close", endTurn);
      else endTurn();
    }
  }

  /** Runs one of the service's jobs. */
  async job(name: string, input: unknown, { key, signal }: Work): Promise<unknown> {
    signal.throwIfAborted();
    const { calls } = this.reach();
    const number = ++this.lastNumber;
    const abandon = (): unknown => calls.abandon.asEvent(number).catch(() => {});
    signal.addEventListener("abort", abandon);
    return calls.job(number, key, name, input).finally(() => signal.removeEventListener("abort", abandon));
  }

  /** A thread that does not answer does not keep the others' metrics back. */
  async metrics(): Promise<MetricsSnapshot> {
    const asking = this.ready?.calls.metrics().catch(() => undefined);
    return (await Promise.race([asking, sleep(metricsWithinMs, undefined, { ref: false })])) ?? [];
  }

  /** Whatever is sent over this connection next sees all that the front has seen of the feed. */
  private reach(): Connection {
    const feed = this.options.feed?.();
    const connection = this.requireReady();
    if (feed && (feed.mark !== connection.toldOf?.mark || feed.epoch !== connection.toldOf.epoch)) {
      connection.toldOf = { epoch: feed.epoch, mark: feed.mark };
      connection.calls.noteFeedMoved.asEvent().catch(() => {});
    }
    return connection;
  }

  private async keepRunning(): Promise<void> {
    const { name: thread, log } = this.options;
    for (;;) {
      const ending = await this.latest?.ended;
      if (this.isStopping) return;
      log.error({ thread, ending }, "a thread ended, and is being replaced");
      this.replacements++;
      await this.connect().catch(async (error) => {
        if (!this.isStopping) log.error({ thread, failure: describeFailure(error) }, "a thread did not start");
        await this.latest?.terminate();
        await sleep(pauseAfterFailedStartMs, undefined, { ref: false });
      });
    }
  }

  private async connect(): Promise<void> {
    const { name: thread, launch, log } = this.options;
    const { port1: here, port2: there } = new MessageChannel();
    const calls = callsOver<ThreadCalls, FrontCalls>(here, {
      nextPiece: (number) => this.bodies.get(number)?.() ?? Promise.reject(clientLeft()),
      log: (level, fields, message) => log[level]({ thread, ...fields }, message),
    });
    const launched = launch(there);
    const ended = launched.ended.then((ending) => {
      this.ready = undefined;
      calls.$rejectPendingCalls(({ reject }) => reject(this.unavailable(ending)));
      calls.$close();
      here.close();
      return ending;
    });
    const connection = { calls, ended, terminate: () => launched.terminate().then(() => ended) };
    this.latest = connection;
    this.table = await calls.routes();
    this.ready = connection;
  }

  private unavailable(ending?: string): EligoError {
    const what = ending ? `ended (${ending})` : "is being replaced";
    return new EligoError("unavailable", `The ${this.options.name} thread ${what}.`, {
      hint: "Try again. Give events an id, so that sending them twice is safe.",
      retryAfterSeconds: 1,
    });
  }
}
