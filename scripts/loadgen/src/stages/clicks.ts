import { setTimeout as sleep } from "node:timers/promises";
import { AudienceSource } from "../panel/audiences.ts";
import { and, type Criteria, type Leaf, leavesOf } from "../panel/criteria.ts";
import type { Panel } from "../panel/panel.ts";
import { activeParticipant } from "../panel/people.ts";
import { Random, times } from "../panel/random.ts";
import { type ClickKind, clickKinds, type Latency, type Results } from "../report/results.ts";
import { latencyOf } from "../report/statistics.ts";
import type { Service } from "../site/service.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import { sendAll } from "../traffic/send.ts";
import { asking, type Bench, timed } from "./bench.ts";
import { listRequest } from "./requests.ts";
import type { Rounds } from "./rounds.ts";

/** Far less than a person takes, so that the service has little time to prepare for the next click. */
const pauseMs = 50;

const filtersPerAudience = 4;

interface Click {
  readonly kind: ClickKind;
  readonly path: string;
  readonly body?: object;
}

/** A researcher builds audiences from the moment that a new service is ready, while participants ask for lists. */
export async function* timeClicks(bench: Bench, start: () => Promise<Service>): Rounds<Results["clicks"]> {
  const { panel, seconds, onProgress } = bench;
  const source = new AudienceSource(panel, "clicks");
  const random = new Random(panel.shape.seed, "click lists");
  const restarts = Math.ceil(seconds / 2);
  const timings: { kind: ClickKind; ms: number }[] = [];
  const listMs: number[] = [];
  for (let restart = 1; restart <= restarts; restart++) {
    const clicks = times(Math.min(Math.ceil(seconds), 3), () => buildingAudience(panel, source, random)).flat();
    const { endpoint, stop } = await start();
    let running = true;
    const list = (): Buffer | undefined =>
      running ? listRequest(endpoint.as("platform"), panel, activeParticipant(panel, random)) : undefined;
    const [clicked, lists] = await Promise.all([
      clickThrough(endpoint, clicks).finally(() => {
        running = false;
      }),
      sendAll(endpoint, { rate: 100, connections: 16, requestAt: list }),
    ]).finally(stop);
    timings.push(...clicked);
    listMs.push(...lists.latencies);
    onProgress({ step: "Restarting and clicking", done: restart, total: restarts });
    yield;
  }
  const ofKind = (wanted: ClickKind): Latency =>
    latencyOf(timings.filter(({ kind }) => kind === wanted).map(({ ms }) => ms));
  return {
    all: latencyOf(timings.map(({ ms }) => ms)),
    byKind: Object.fromEntries(clickKinds.map((kind) => [kind, ofKind(kind)])) as Record<ClickKind, Latency>,
    meanwhile: latencyOf(listMs),
    restarts,
  };
}

/** For each filter in turn: open it as the console does, tick values, look at the funnel, and break down by a question. */
function buildingAudience(panel: Panel, source: AudienceSource, random: Random): Click[] {
  const steps = (source.steps(filtersPerAudience) as { criteria: readonly Criteria[] }).criteria;
  const questions = panel.questions.filter(({ kind }) => kind === "choice");
  return steps.flatMap((step, index): Click[] => {
    const { type, filterId } = leavesOf(step)[0] as Leaf;
    const before = asking(panel, and(...steps.slice(0, index)));
    const after = asking(panel, and(...steps.slice(0, index + 1)));
    const by = questions[random.skewedBelow(questions.length, 2)]?.filterId;
    return [
      type === "SELECT"
        ? { kind: "open", path: `/v1/filters/${encodeURIComponent(filterId)}` }
        : { kind: "open", path: "/v1/breakdown", body: { ...before, by: filterId, buckets: 30 } },
      { kind: "tick", path: "/v1/count", body: after },
      { kind: "funnel", path: "/v1/funnel", body: after },
      { kind: "breakdown", path: "/v1/breakdown", body: { ...after, by } },
    ];
  });
}

async function clickThrough(query: Endpoint, clicks: readonly Click[]): Promise<{ kind: ClickKind; ms: number }[]> {
  const timings = [];
  for (const { kind, path, body } of clicks) {
    const [ms] = await timed(() => query.require(path, body));
    timings.push({ kind, ms });
    await sleep(pauseMs);
  }
  return timings;
}
