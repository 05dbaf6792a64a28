import type { IncomingEvent } from "@eligo/schema";
import { activeParticipant, heaviestParticipant } from "../panel/people.ts";
import { Random, times } from "../panel/random.ts";
import type { Results } from "../report/results.ts";
import { latencyOf } from "../report/statistics.ts";
import type { System } from "../site/system.ts";
import { EventSource } from "../traffic/events.ts";
import { during, sendAll } from "../traffic/send.ts";
import type { Bench } from "./bench.ts";
import { Meter } from "./meter.ts";
import { waitingEventsRequest } from "./requests.ts";
import { type Rounds, turnLengths } from "./rounds.ts";

/** Every request waits until its events are projected, so each figure runs from HTTP to queryable. */
export async function* timeIngest(bench: Bench, system: System): Rounds<Results["ingest"]> {
  const { panel, seconds } = bench;
  const { ingest } = await system.reach();
  const source = new EventSource(panel);

  const meter = new Meter(system);
  // A batch may take seconds, and the cores idle while a round's last ones finish, so these rounds are longer.
  for (const length of turnLengths(bench, 2 * seconds, 5)) {
    yield;
    await meter.round(() => sendEventsFlatOut(system, length, () => source.next()));
  }
  const cost = meter.cost();

  // A queue that grows must be given the time to show, so this is one round.
  yield;
  const steadyRequests = times(Math.ceil(50 * seconds), () =>
    waitingEventsRequest(
      ingest,
      times(20, () => source.next()),
    ),
  );
  const steady = await sendAll(ingest, { rate: 50, connections: 128, requestAt: (index) => steadyRequests[index] });

  yield;
  const random = new Random(panel.shape.seed, "single events");
  const singleRequests = times(2 * Math.ceil(5 * seconds), (index) =>
    waitingEventsRequest(ingest, [
      source.studyEvent(index % 2 === 0 ? activeParticipant(panel, random) : heaviestParticipant),
    ]),
  );
  const single = await sendAll(ingest, { connections: 1, requestAt: (index) => singleRequests[index] });
  return {
    eventsPerSecond: cost.operations / cost.seconds,
    cost,
    lag: latencyOf(steady.latencies),
    ordinary: latencyOf(single.latencies.filter((_, index) => index % 2 === 0)),
    heaviest: latencyOf(single.latencies.filter((_, index) => index % 2 === 1)),
  };
}

/** Sends batches as fast as they become queryable, and lets the query service catch up. Returns how many events. */
export async function sendEventsFlatOut(system: System, seconds: number, next: () => IncomingEvent): Promise<number> {
  const size = 500;
  const { query, ingest } = await system.reach();
  const { latencies } = await sendAll(ingest, {
    connections: 6,
    requestAt: during(seconds, () => waitingEventsRequest(ingest, times(size, next))),
  });
  await query.call("/readyz");
  return latencies.length * size;
}
