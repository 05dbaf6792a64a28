import { AudienceSource } from "../panel/audiences.ts";
import { activeParticipant } from "../panel/people.ts";
import { Random, times } from "../panel/random.ts";
import type { Results } from "../report/results.ts";
import { latencyOf } from "../report/statistics.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import { EventSource } from "../traffic/events.ts";
import { during, type Outcome, send, sendAll, type Traffic } from "../traffic/send.ts";
import { type Bench, counting } from "./bench.ts";
import { listRequest, warmUpOver } from "./reads.ts";

const eventsPerSecond = 500;
const eventsPerRequest = 10;

/** 70% lists and 30% counts while events arrive: at a fixed `rate`, and then as fast as the service answers. */
export async function timeMixedTraffic(
  bench: Bench,
  query: Endpoint,
  ingest: Endpoint,
  rate: number,
): Promise<Results["mixed"]> {
  const { panel, seconds } = bench;
  const source = new AudienceSource(panel, "mixed", { volatile: true });
  const random = new Random(panel.shape.seed, "mixed lists");
  const events = new EventSource(panel);

  const draw = async (count: number): Promise<Buffer[]> => {
    const audiences = times(count, (place) =>
      place % 10 === 0 || place % 10 === 3 || place % 10 === 7 ? source.everyday().criteria : undefined,
    );
    await warmUpOver(
      query,
      bench,
      audiences.filter((criteria) => criteria !== undefined),
    );
    return audiences.map((criteria) =>
      criteria
        ? query.request("/v1/count", counting(panel, criteria, "bitmap"))
        : listRequest(query, activeParticipant(panel, random)),
    );
  };
  const withEvents = async (traffic: Traffic): Promise<Outcome> => {
    let running = true;
    const batch = (): Buffer =>
      ingest.request(
        "/v1/events",
        times(eventsPerRequest, () => events.next()),
      );
    const [outcome] = await Promise.all([
      send(query, traffic).finally(() => {
        running = false;
      }),
      sendAll(ingest, {
        rate: eventsPerSecond / eventsPerRequest,
        connections: 16,
        requestAt: () => (running ? batch() : undefined),
      }),
    ]);
    await ingest.call("/v1/events?wait=true", events.next());
    return outcome;
  };
  const perSecond = (outcome: Outcome): number => (outcome.latencies.length - outcome.failures) / outcome.seconds;

  // Enough for each of the two runs, and a little for practice.
  const count = Math.ceil(rate * seconds);
  const requests = await draw(Math.ceil(2.2 * count));
  const [pacedRequests, fastRequests] = [requests.splice(0, count), requests.splice(0, count)];
  await withEvents({ connections: 64, requestAt: during(seconds, (place) => requests[place]) });
  // A service that falls behind is given three times as long, and what is still unsent by then is dropped.
  const paced = await withEvents({
    rate,
    connections: 256,
    requestAt: during(3 * seconds, (place) => pacedRequests[place]),
  });
  const fastest = await withEvents({ connections: 64, requestAt: during(seconds, (place) => fastRequests[place]) });
  const health = query.request("/healthz");
  const empty = await sendAll(query, { connections: 64, requestAt: during(seconds / 2, () => health) });
  return {
    offeredPerSecond: rate,
    perSecond: perSecond(paced),
    latency: latencyOf(paced.latencies),
    failures: paced.failures,
    unsent: count - paced.latencies.length,
    mostPerSecond: perSecond(fastest),
    emptyRoutePerSecond: perSecond(empty),
  };
}
