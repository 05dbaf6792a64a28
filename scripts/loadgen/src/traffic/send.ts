import { chunks } from "@eligo/schema";
import { times } from "../panel/random.ts";
import { Connection, type Reply } from "./connection.ts";
import type { Endpoint } from "./endpoint.ts";

/** How long a run waits without any reply before it gives up. */
const patienceMs = 60_000;

/** The least that a `Retry-After` asks for. */
const backOffMs = 1000;

/** Fewer than a server's queue of connections that it has not accepted yet. */
const openedAtOnce = 128;

export interface Traffic {
  /** Request number `index`, or `undefined` after the last. It is asked for once, when it can be sent. */
  requestAt(index: number): Buffer | undefined;
  /** Requests a second. Without it, the next request is sent as soon as one is answered. */
  readonly rate?: number;
  /** The most requests in flight. Each has a connection to itself. */
  readonly connections: number;
  /**
   * For several callers whose requests must keep their proportions: whose each request is, counted from 0, as a pattern
   * that repeats. No two callers share a connection.
   */
  readonly callerPattern?: readonly number[];
  /**
   * Spins for the last moment before each request, since a timer may fire a millisecond late and that would be
   * charged to the service. It takes processor time, so it is only for latencies at a low rate.
   */
  readonly punctual?: boolean;
  /** A connection whose request was refused stays silent for a second. */
  readonly backsOff?: boolean;
  /** The statuses that are no failure. Without it, those from 200 to 299. */
  readonly expected?: readonly number[];
  /** Called for a reply that is no failure. `body` is valid only during the call. */
  onReply?(index: number, body: Buffer, status: number): void;
}

export interface Outcome {
  /** Milliseconds for each request, in order. At a fixed rate they count from when it should have been sent. */
  readonly latencies: number[];
  /** The status of each, or 0 if its connection was lost. */
  readonly statuses: number[];
  /** Refusals are among these. */
  readonly failures: number;
  /** The first that was no refusal, if there is one. */
  readonly firstFailure?: string;
  readonly seconds: number;
}

export function isSuccess(status: number): boolean {
  return status >= 200 && status < 300;
}

/** Whether the service said that it is too busy. */
export function isRefusal(status: number): boolean {
  return status === 429 || status === 503;
}

/** A slow service cannot slow the schedule down: a request that waits for a connection is charged for the wait. */
export async function send({ url }: Endpoint, traffic: Traffic): Promise<Outcome> {
  const all = times(connectionsFor(traffic), () => new Connection(url));
  await Promise.all(all.map(({ opened }) => opened));
  return sendOver(all, url, traffic);
}

/** For a measurement that any failed request would falsify. */
export async function sendAll(endpoint: Endpoint, traffic: Traffic): Promise<Outcome> {
  const outcome = await send(endpoint, traffic);
  if (outcome.failures > 0)
    throw new Error(`${outcome.failures} requests failed, the first with: ${outcome.firstFailure}`);
  return outcome;
}

/**
 * Opens the connections and waits until the service has answered on each, as it has in a caller's pool. Returns the
 * function that sends the traffic, so that several callers can begin at the same moment.
 */
export async function prepare(endpoint: Endpoint, traffic: Traffic): Promise<() => Promise<Outcome>> {
  const all: Connection[] = [];
  const greeting = endpoint.request("/healthz");
  const greet = (connection: Connection): Promise<Reply> => new Promise((done) => connection.send(greeting, done));
  for (const some of chunks(times(connectionsFor(traffic), Number), openedAtOnce)) {
    const opened = some.map(() => new Connection(endpoint.url));
    all.push(...opened);
    const lost = (await Promise.all(opened.map(greet))).find(({ status }) => status === 0);
    if (lost) {
      for (const connection of all) connection.close();
      throw new Error(`${connectionsFor(traffic)} connections to ${endpoint.url.origin} did not open: ${lost.body}`);
    }
  }
  return () => sendOver(all, endpoint.url, traffic);
}

/** Ends a supply of requests after some seconds, counted from its first use. */
export function during(seconds: number, requestAt: Traffic["requestAt"]): Traffic["requestAt"] {
  let end: number | undefined;
  return (index) => {
    end ??= performance.now() + seconds * 1000;
    return performance.now() < end ? requestAt(index) : undefined;
  };
}

function connectionsFor({ connections, callerPattern = [0] }: Traffic): number {
  return connections * (Math.max(...callerPattern) + 1);
}

function sendOver(all: Connection[], url: URL, traffic: Traffic): Promise<Outcome> {
  const { requestAt, rate, connections, callerPattern = [0], punctual, backsOff, expected, onReply } = traffic;
  const idleByCaller = [...chunks([...all.keys()], connections)];
  const [latencies, statuses]: [number[], number[]] = [[], []];
  const start = performance.now();
  let lastReplyAt = start;
  let [inFlight, failures, exhausted, waking] = [0, 0, false, false];
  let [firstRefusal, firstError]: (string | undefined)[] = [];

  return new Promise((resolve, reject) => {
    const watch = setInterval(() => {
      if (performance.now() - lastReplyAt < patienceMs) return;
      stop();
      reject(new Error(`${url.origin} has not answered for ${patienceMs / 1000} s.`));
    }, 1000);
    const stop = (): void => {
      exhausted = true;
      clearInterval(watch);
      for (const connection of all) connection.close();
    };

    const noteFailure = ({ status, body }: Reply): void => {
      const describe = (): string => `${status || "no reply"} ${body.toString("utf8", 0, 300)}`.trim();
      failures++;
      if (isRefusal(status)) firstRefusal ??= describe();
      else firstError ??= describe();
    };

    const dispatch = (request: Buffer, due: number): void => {
      const index = latencies.push(Number.NaN) - 1;
      const idle = idleByCaller[callerPattern[index % callerPattern.length] as number] as number[];
      const slot = idle.pop() as number;
      statuses.push(0);
      inFlight++;
      if (!all[slot]?.isOpen) all[slot] = new Connection(url);
      all[slot].send(request, (reply) => {
        const { status, body } = reply;
        lastReplyAt = performance.now();
        latencies[index] = lastReplyAt - due;
        statuses[index] = status;
        if (expected?.includes(status) ?? isSuccess(status)) onReply?.(index, body, status);
        else noteFailure(reply);
        if (backsOff && isRefusal(status)) setTimeout(release, backOffMs, idle, slot);
        else release(idle, slot);
      });
    };

    const release = (idle: number[], slot: number): void => {
      idle.push(slot);
      inFlight--;
      // While a timer is set, nothing is due before it fires.
      if (!waking) pump();
    };

    const wake = (): void => {
      waking = false;
      pump();
    };

    const pump = (): void => {
      while (!exhausted && inFlight < connections) {
        const now = performance.now();
        const due = rate === undefined ? now : start + (latencies.length * 1000) / rate;
        if (due > now) {
          const wait = due - now - (punctual ? 1.5 : 0);
          if (wait > 0) setTimeout(wake, wait);
          else setImmediate(wake);
          waking = true;
          return;
        }
        const request = requestAt(latencies.length);
        if (request) dispatch(request, due);
        else exhausted = true;
      }
      if (!exhausted || inFlight > 0) return;
      stop();
      const seconds = (performance.now() - start) / 1000;
      resolve({ latencies, statuses, failures, firstFailure: firstError ?? firstRefusal, seconds });
    };
    pump();
  });
}
