import type { Cost, Results } from "../report/results.ts";
import type { System } from "../site/system.ts";
import { EventSource } from "../traffic/events.ts";
import type { Bench } from "./bench.ts";
import { Meter } from "./meter.ts";
import { type Rounds, turnLengths } from "./rounds.ts";
import { sendSteadyEvents } from "./steady-events.ts";

/** What an event costs at 500 a second, from its request until queries include it: sent singly, and ten at a time. */
export async function* measureEventCost(bench: Bench, system: System): Rounds<Results["event-cost"]> {
  const { query, ingest } = await system.reach();
  const source = new EventSource(bench.panel);
  const sendFor = async (seconds: number, perRequest: number): Promise<number> => {
    const end = performance.now() + seconds * 1000;
    const { events, requests } = await sendSteadyEvents(ingest, source, perRequest, () => performance.now() < end);
    if (requests.refused + requests.failed > 0)
      throw new Error(`Events were not stored: ${requests.firstFailure ?? "the service was too busy"}`);
    await query.call("/readyz");
    return events;
  };

  async function* measure(perRequest: number): Rounds<Cost> {
    yield;
    await sendFor(bench.seconds / 2, perRequest);
    const meter = new Meter(system);
    // A round ends with a wait for its last events, which should be a small part of it.
    for (const length of turnLengths(bench, 2 * bench.seconds, 5)) {
      yield;
      await meter.round(() => sendFor(length, perRequest));
    }
    return meter.cost();
  }
  return { one: yield* measure(1), ten: yield* measure(10) };
}
