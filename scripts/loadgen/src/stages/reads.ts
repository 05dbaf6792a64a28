import { AudienceSource } from "../panel/audiences.ts";
import { type Criteria, select } from "../panel/criteria.ts";
import { activeParticipant, heaviestParticipant, participantId } from "../panel/people.ts";
import { Random, sum, times } from "../panel/random.ts";
import type { Results } from "../report/results.ts";
import { latencyOf } from "../report/statistics.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import { during, sendAll, type Traffic } from "../traffic/send.ts";
import { asking, type Bench, type Counted, comparedAudiences, countBy, counting, timingOf } from "./bench.ts";
import { practiceAudiences, warmUp } from "./warm-up.ts";

// The latency of each kind of read, at a rate low enough that requests seldom wait for each other.

/** The whole list, so that no request can stop at the first page. */
export function listRequest(endpoint: Endpoint, participant: number): Buffer {
  return endpoint.request(`/v1/participants/${participantId(participant)}/studies?limit=1000`);
}

export function warmUpOver(endpoint: Endpoint, bench: Bench, audiences: readonly Criteria[]): Promise<void> {
  return warmUp(bench, audiences, (criteria) => endpoint.call("/v1/count", counting(bench.panel, criteria, "bitmap")));
}

/** The runtime compiles code once it has run some thousands of times, as it has in a service that has been up a while. */
async function practise({ seconds }: Bench, endpoint: Endpoint, requestAt: Traffic["requestAt"]): Promise<void> {
  await sendAll(endpoint, { connections: 2, requestAt: during(seconds, requestAt) });
}

/** The replies are parsed afterwards, so that the sender is idle while it times. */
async function paced<Body>(
  endpoint: Endpoint,
  rate: number,
  requests: readonly Buffer[],
): Promise<{ ms: number[]; replies: Body[] }> {
  const bodies: Buffer[] = [];
  const { latencies } = await sendAll(endpoint, {
    rate,
    connections: 16,
    requestAt: (place) => requests[place],
    onReply: (place, body) => {
      bodies[place] = body;
    },
  });
  return { ms: latencies, replies: bodies.map((body) => JSON.parse(body.toString())) };
}

export async function timeHttpCounts(bench: Bench, endpoint: Endpoint): Promise<Results["http"]> {
  const audiences = comparedAudiences(bench).filter(({ leaves }) => leaves <= 20);
  await warmUpOver(
    endpoint,
    bench,
    audiences.map(({ criteria }) => criteria),
  );
  const request = (criteria: Criteria): Buffer =>
    endpoint.request("/v1/count", counting(bench.panel, criteria, "bitmap"));
  const requests = audiences.map(({ criteria }) => request(criteria));
  const practice = practiceAudiences(bench).map(request);
  await practise(bench, endpoint, (place) => practice[place % practice.length]);
  const { ms, replies } = await paced<Counted>(endpoint, 60, requests);
  return {
    timings: audiences.map((audience, place) =>
      timingOf(audience, ms[place] as number, countBy("bitmap", replies[place])),
    ),
  };
}

export async function timeInsight(bench: Bench, endpoint: Endpoint): Promise<Results["insight"]> {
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

  const funnel = await paced(
    endpoint,
    rate,
    funnels.map((criteria) => endpoint.request("/v1/funnel", asking(panel, criteria))),
  );
  const breakdown = await paced<{ groups: unknown[] }>(
    endpoint,
    rate,
    audiences.map((criteria) => endpoint.request("/v1/breakdown", { ...asking(panel, criteria), by })),
  );
  const groups = Math.max(...breakdown.replies.map((reply) => reply.groups.length));
  return { funnel: latencyOf(funnel.ms), breakdown: latencyOf(breakdown.ms), groups };
}

export async function timeLists(bench: Bench, endpoint: Endpoint): Promise<Results["list"]> {
  const { panel, seconds } = bench;
  const rate = 100;
  const random = new Random(panel.shape.seed, "lists");
  const anyone = (): Buffer => listRequest(endpoint, activeParticipant(panel, random));
  const count = Math.ceil(seconds * rate);
  await practise(bench, endpoint, anyone);

  const isHeaviest = (place: number): boolean => place % 10 === 5;
  const requests = times(count, (place) => (isHeaviest(place) ? listRequest(endpoint, heaviestParticipant) : anyone()));
  const { ms, replies } = await paced<{ studies: unknown[] }>(endpoint, rate, requests);
  return {
    ordinary: latencyOf(ms.filter((_, place) => !isHeaviest(place))),
    heaviest: latencyOf(ms.filter((_, place) => isHeaviest(place))),
    meanListed: sum(replies.map(({ studies }) => studies.length)) / count,
  };
}
