import { setTimeout as sleep } from "node:timers/promises";
import { chunks, sum } from "@eligo/schema";
import { AudienceSource } from "../panel/audiences.ts";
import { type Criteria, select } from "../panel/criteria.ts";
import { activeParticipant, heaviestParticipant } from "../panel/people.ts";
import { Random, times } from "../panel/random.ts";
import type { Results } from "../report/results.ts";
import { latencyOf } from "../report/statistics.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import { sendAll } from "../traffic/send.ts";
import { asking, type Bench, type Counted, comparedAudiences, countBy, timingOf } from "./bench.ts";
import { countRequest, listRequest } from "./requests.ts";
import { type Rounds, roundSeconds } from "./rounds.ts";
import { practiceAudiences, practise, warmUpOver } from "./warm-up.ts";

// The latency of each kind of read, at a rate low enough that requests seldom wait for each other.

/** How long a build that was paused is given to run its overdue timers, before single requests are timed. */
const settlingMs = 100;

/** The replies are parsed afterwards, so that the sender is idle while it times. */
async function* paced<Body>(
  { takesTurns }: Bench,
  endpoint: Endpoint,
  rate: number,
  requests: readonly Buffer[],
): Rounds<{ ms: number[]; replies: Body[] }> {
  const ms: number[] = [];
  const bodies: Buffer[] = [];
  for (const round of chunks(requests, takesTurns ? rate * roundSeconds : requests.length)) {
    yield;
    if (takesTurns) await sleep(settlingMs);
    const { latencies } = await sendAll(endpoint, {
      rate,
      connections: 16,
      punctual: true,
      requestAt: (index) => round[index],
      onReply: (index, body) => {
        bodies[ms.length + index] = Buffer.from(body);
      },
    });
    ms.push(...latencies);
  }
  return { ms, replies: bodies.map((body) => JSON.parse(body.toString())) };
}

export async function* timeHttpCounts(bench: Bench, endpoint: Endpoint): Rounds<Results["http"]> {
  const audiences = comparedAudiences(bench).filter(({ leaves }) => leaves <= 20);
  await warmUpOver(
    endpoint,
    bench,
    audiences.map(({ criteria }) => criteria),
  );
  const request = (criteria: Criteria): Buffer => countRequest(endpoint, bench.panel, criteria);
  const requests = audiences.map(({ criteria }) => request(criteria));
  const practice = practiceAudiences(bench).map(request);
  await practise(bench, endpoint, (index) => practice[index % practice.length]);
  const { ms, replies } = yield* paced<Counted>(bench, endpoint, 60, requests);
  return {
    timings: audiences.map((audience, index) =>
      timingOf(audience, ms[index] as number, countBy("bitmap", replies[index])),
    ),
  };
}

export async function* timeInsight(bench: Bench, endpoint: Endpoint): Rounds<Results["insight"]> {
  const { panel, seconds } = bench;
  const rate = 10;
  const source = new AudienceSource(panel, "insight");
  const funnels = times(Math.ceil(seconds * rate), () => source.steps(10));
  const audiences = funnels.map(() => source.everyday().criteria);
  const by = "current-country-of-residence";
  const everyCountry = panel.questions.find(({ filterId }) => filterId === by)?.choices ?? [];
  await warmUpOver(endpoint, bench, [
    ...funnels,
    ...audiences,
    select(
      by,
      everyCountry.map(({ response }) => response),
    ),
  ]);
  const practice = asking(panel, select("sex", ["Female"]));
  await endpoint.call("/v1/funnel", practice);
  await endpoint.call("/v1/breakdown", { ...practice, by });

  const funnel = yield* paced(
    bench,
    endpoint,
    rate,
    funnels.map((criteria) => endpoint.request("/v1/funnel", asking(panel, criteria))),
  );
  const breakdown = yield* paced<{ groups: unknown[] }>(
    bench,
    endpoint,
    rate,
    audiences.map((criteria) => endpoint.request("/v1/breakdown", { ...asking(panel, criteria), by })),
  );
  const groups = Math.max(...breakdown.replies.map((reply) => reply.groups.length));
  return { funnel: latencyOf(funnel.ms), breakdown: latencyOf(breakdown.ms), groups };
}

export async function* timeLists(bench: Bench, endpoint: Endpoint): Rounds<Results["list"]> {
  const { panel, seconds } = bench;
  const rate = 100;
  const random = new Random(panel.shape.seed, "lists");
  const anyone = (): Buffer => listRequest(endpoint, panel, activeParticipant(panel, random));
  const count = Math.ceil(seconds * rate);
  await practise(bench, endpoint, anyone);

  const isHeaviest = (index: number): boolean => index % 10 === 5;
  const requests = times(count, (index) =>
    isHeaviest(index) ? listRequest(endpoint, panel, heaviestParticipant) : anyone(),
  );
  const { ms, replies } = yield* paced<{ studies: unknown[] }>(bench, endpoint, rate, requests);
  return {
    ordinary: latencyOf(ms.filter((_, index) => !isHeaviest(index))),
    heaviest: latencyOf(ms.filter((_, index) => isHeaviest(index))),
    meanListed: sum(replies.map(({ studies }) => studies.length)) / count,
  };
}
