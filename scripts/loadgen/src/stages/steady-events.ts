import { setTimeout as sleep } from "node:timers/promises";
import { times } from "../panel/random.ts";
import type { Served } from "../report/results.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import type { EventSource } from "../traffic/events.ts";
import { send } from "../traffic/send.ts";
import { servedOf } from "./served.ts";

const eventsPerSecond = 500;

/** The producer has enough connections to keep its pace while replies take this long. */
const slowReplySeconds = 0.4;

/** How long the backlog may stay as large as it was. */
const patienceMs = 120_000;

export interface SteadyEvents {
  /** How many were stored. */
  readonly events: number;
  readonly requests: Served;
  /** Until the last was queryable. */
  readonly seconds: number;
}

/**
 * Sends 500 events a second for as long as `goesOn` holds, as a producer that does not wait for them to be live. Then
 * it waits until all are, so that no work is left over.
 */
export async function sendSteadyEvents(
  ingest: Endpoint,
  source: EventSource,
  perRequest: number,
  goesOn: () => boolean,
): Promise<SteadyEvents> {
  const start = performance.now();
  const producer = ingest.as("producer");
  const batch = (): Buffer =>
    producer.request(
      "/v1/events",
      times(perRequest, () => source.next()),
    );
  const rate = eventsPerSecond / perRequest;
  const outcome = await send(producer, {
    rate,
    connections: Math.ceil(rate * slowReplySeconds),
    requestAt: () => (goesOn() ? batch() : undefined),
  });
  await untilProjected(ingest);
  const requests = servedOf([outcome]);
  return { events: requests.latency.requests * perRequest, requests, seconds: (performance.now() - start) / 1000 };
}

export async function untilProjected(ingest: Endpoint): Promise<void> {
  let least = { events: Number.POSITIVE_INFINITY, at: performance.now() };
  for (;;) {
    const { events } = (await ingest.require<{ backlog: { events: number } }>("/v1/projection")).backlog;
    if (events === 0) return;
    if (events < least.events) least = { events, at: performance.now() };
    if (performance.now() - least.at > patienceMs)
      throw new Error(`${events} events are not projected, and none has been for ${patienceMs / 1000} s.`);
    await sleep(events > 10_000 ? 500 : 20);
  }
}
