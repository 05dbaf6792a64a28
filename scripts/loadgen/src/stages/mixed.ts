import { chunks, sum } from "@eligo/schema";
import { AudienceSource } from "../panel/audiences.ts";
import { activeParticipant } from "../panel/people.ts";
import { Random, times } from "../panel/random.ts";
import type { Results } from "../report/results.ts";
import { latencyOf } from "../report/statistics.ts";
import type { System } from "../site/system.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import { EventSource } from "../traffic/events.ts";
import { during, type Outcome, send, sendAll, type Traffic } from "../traffic/send.ts";
import { type Bench, timed } from "./bench.ts";
import { countRequest, listRequest } from "./requests.ts";
import { type Rounds, roundLengths } from "./rounds.ts";
import { sendSteadyEvents } from "./steady-events.ts";
import { warmUpOver } from "./warm-up.ts";

interface Round extends Outcome {
  readonly events: number;
  /** Until the last event was queryable. */
  readonly eventSeconds: number;
  readonly senderMicroseconds: number;
}

/** 70% lists and 30% counts while events arrive: at a fixed rate, and then as fast as the service answers. */
export async function* timeMixedTraffic(bench: Bench, system: System): Rounds<Results["mixed"]> {
  const { panel, seconds, rate } = bench;
  const query = await system.reach("query");
  const ingest = await system.reach("ingest");
  const source = new EventSource(panel);
  const withEvents = async (traffic: Traffic): Promise<Round> => {
    const usedBefore = process.cpuUsage();
    let running = true;
    const [outcome, [eventMs, events]] = await Promise.all([
      send(query, traffic).finally(() => {
        running = false;
      }),
      timed(() => sendSteadyEvents(ingest, source, () => running)),
    ]);
    const { user, system: kernel } = process.cpuUsage(usedBefore);
    return { ...outcome, events, eventSeconds: eventMs / 1000, senderMicroseconds: user + kernel };
  };

  // Enough for each of the two runs, and some for practice.
  const count = Math.ceil(rate * seconds);
  const requests = await drawRequests(bench, query, Math.ceil(2.3 * count));
  const pacedRequests = requests.splice(0, count);
  const fastRequests = requests.splice(0, count);
  await withEvents({ connections: 64, requestAt: during(seconds, (index) => requests[index]) });

  // A queue that grows must be given the time to show, so this is one round. A service that falls behind is given
  // three times as long, and what is still unsent by then is dropped.
  yield;
  const paced = await withEvents({
    rate,
    connections: 256,
    requestAt: during(3 * seconds, (index) => pacedRequests[index]),
  });

  const lengths = roundLengths(seconds);
  const shares = [...chunks(fastRequests, Math.ceil(count / lengths.length))];
  const health = query.request("/healthz");
  const fastest: Round[] = [];
  const empty: Outcome[] = [];
  for (const [round, length] of lengths.entries()) {
    yield;
    fastest.push(await withEvents({ connections: 64, requestAt: during(length, (index) => shares[round]?.[index]) }));
    empty.push(await sendAll(query, { connections: 64, requestAt: during(length / 2, () => health) }));
  }
  return {
    offeredPerSecond: rate,
    perSecond: answeredPerSecond([paced]),
    latency: latencyOf(paced.latencies),
    failures: paced.failures,
    unsent: count - paced.latencies.length,
    eventsPerSecond: paced.events / paced.eventSeconds,
    senderMicroseconds: paced.senderMicroseconds / paced.latencies.length,
    mostPerSecond: answeredPerSecond(fastest),
    eventsPerSecondAtMost: sum(fastest.map(({ events }) => events)) / sum(fastest.map((one) => one.eventSeconds)),
    emptyRoutePerSecond: answeredPerSecond(empty),
    workers: bench.workers,
  };
}

/** Three in ten are counts, each of another audience, whose bitmaps are brought into memory first. */
async function drawRequests(bench: Bench, query: Endpoint, count: number): Promise<Buffer[]> {
  const { panel } = bench;
  const source = new AudienceSource(panel, "mixed", { volatile: true });
  const random = new Random(panel.shape.seed, "mixed lists");
  const audiences = times(count, (index) => ([0, 3, 7].includes(index % 10) ? source.everyday().criteria : undefined));
  await warmUpOver(
    query,
    bench,
    audiences.filter((criteria) => criteria !== undefined),
  );
  return audiences.map((criteria) =>
    criteria ? countRequest(query, panel, criteria) : listRequest(query, panel, activeParticipant(panel, random)),
  );
}

function answeredPerSecond(rounds: readonly Outcome[]): number {
  const answered = sum(rounds.map(({ latencies, failures }) => latencies.length - failures));
  return answered / sum(rounds.map(({ seconds }) => seconds));
}
