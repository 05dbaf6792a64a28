import type { Readable } from "node:stream";
import { getHeapStatistics } from "node:v8";
import type { MessagePort } from "node:worker_threads";
import { type Log, Processor, Work } from "@eligo/background";
import { answer, errorAnswer } from "../answer.ts";
import { asEligoError, clientLeft } from "../errors.ts";
import { gauge, Metrics, showQueue } from "../metrics.ts";
import { tableOf } from "../openapi.ts";
import type { Route, Service } from "../route.ts";
import { callsOver, type FrontCalls, inPieces, type ThreadCalls } from "./calls.ts";
import { piecesOf, streamOf } from "./pieces.ts";

/** What a thread gives to the service that it opens. */
export interface ThreadContext {
  readonly log: Log;
  readonly metrics: Metrics;
  readonly processor: Processor;
}

/** A request or a job under way. A request whose reply is a stream stays until that has ended. */
interface Running {
  readonly work: Work;
  reply?: { readonly stream: Readable; nextPiece(): Promise<Uint8Array | undefined> };
}

/** A thread's own side: it opens a service, and answers what the front passes on through `port`. */
export function serveThread(
  name: string,
  port: MessagePort,
  bodyBytes: number,
  open: (context: ThreadContext) => Promise<Service>,
): void {
  const running = new Map<number, Running>();
  const processor = new Processor(`${name}-processor`);
  const metrics = new Metrics();
  let service: Service;
  /** Missing when the feed has moved since the service last began to catch up. */
  let caughtUp: Promise<unknown> | undefined;

  const catchUp = (): Promise<unknown> | undefined => {
    caughtUp ??= service.catchUp?.().catch((error) => {
      caughtUp = undefined;
      throw error;
    });
    return caughtUp;
  };

  const begin = (number: number, key: string): Running => {
    const begun = { work: new Work(key, processor) };
    running.set(number, begun);
    return begun;
  };

  const front = callsOver<FrontCalls, ThreadCalls>(port, {
    async routes() {
      service = await open({ log, metrics, processor });
      showQueue(metrics, processor.turns);
      const heap = (): number => getHeapStatistics().used_heap_size;
      gauge(metrics, "eligo_thread_heap_bytes", "The JavaScript heap that a thread uses", heap, { thread: name });
      return tableOf(service.routes);
    },

    noteFeedMoved() {
      caughtUp = undefined;
    },

    async answer(number, index, admitted, carried) {
      const route = service.routes[index] as Route;
      const request = begin(number, admitted.caller.keyId ?? "");
      try {
        await catchUp();
        const body = carried === inPieces ? streamOf(() => front.nextPiece(number)) : carried;
        const answered = await answer(route, admitted, body, request.work, { log, bodyBytes });
        if (typeof answered.body === "string") return { ...answered, body: answered.body };
        if (request.work.isAbandoned) answered.body.destroy();
        else request.reply = { stream: answered.body, nextPiece: piecesOf(answered.body, 1) };
        return { ...answered, body: inPieces };
      } catch (error) {
        return errorAnswer(asEligoError(error, log, admitted.id), route.errors);
      } finally {
        if (!request.reply) running.delete(number);
      }
    },

    async job(number, key, job, input) {
      const { work } = begin(number, key);
      try {
        await catchUp();
        await work.pause();
        return await service.jobs?.[job]?.(input as never, work);
      } finally {
        running.delete(number);
      }
    },

    abandon(number) {
      const request = running.get(number);
      request?.work.abandon(clientLeft());
      request?.reply?.stream.destroy();
      running.delete(number);
    },

    async nextPiece(number) {
      const request = running.get(number);
      if (!request?.reply) throw clientLeft();
      await request.work.pause();
      const piece = await request.reply.nextPiece();
      if (!piece) running.delete(number);
      return piece;
    },

    metrics: () => metrics.getMetricsAsJSON(),

    async close() {
      for (const { work } of running.values()) work.abandon(clientLeft());
      await service.close();
    },
  });

  const logAt = (level: keyof Log): Log[keyof Log] => {
    return (fields, message) => void front.log.asEvent(level, fields, message).catch(() => {});
  };
  const log: Log = { info: logAt("info"), warn: logAt("warn"), error: logAt("error") };
}
