import type { IncomingEvent } from "@eligo/schema";
import { activeParticipant, heaviestParticipant } from "../panel/people.ts";
import { Random, times } from "../panel/random.ts";
import type { Results } from "../report/results.ts";
import { latencyOf } from "../report/statistics.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import { EventSource } from "../traffic/events.ts";
import { during, sendAll } from "../traffic/send.ts";
import type { Bench } from "./bench.ts";

/** Every request waits until its events are projected, so each figure runs from HTTP to queryable. */
export async function timeIngest({ panel, seconds }: Bench, ingest: Endpoint): Promise<Results["ingest"]> {
  const source = new EventSource(panel);
  const request = (events: readonly IncomingEvent[]): Buffer => ingest.request("/v1/events?wait=true", events);
  const batch = (size: number): Buffer => request(times(size, () => source.next()));

  const size = 500;
  const flood = await sendAll(ingest, { connections: 6, requestAt: during(2 * seconds, () => batch(size)) });

  const steadyRequests = times(Math.ceil(50 * seconds), () => batch(20));
  const steady = await sendAll(ingest, { rate: 50, connections: 128, requestAt: (place) => steadyRequests[place] });

  const random = new Random(panel.shape.seed, "single events");
  const singleRequests = times(2 * Math.ceil(5 * seconds), (place) =>
    request([source.studyEvent(place % 2 === 0 ? activeParticipant(panel, random) : heaviestParticipant)]),
  );
  const single = await sendAll(ingest, { connections: 1, requestAt: (place) => singleRequests[place] });
  return {
    eventsPerSecond: (flood.latencies.length * size) / flood.seconds,
    lag: latencyOf(steady.latencies),
    ordinary: latencyOf(single.latencies.filter((_, place) => place % 2 === 0)),
    heaviest: latencyOf(single.latencies.filter((_, place) => place % 2 === 1)),
  };
}
