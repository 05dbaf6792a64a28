import { activeParticipant } from "../panel/people.ts";
import { Random } from "../panel/random.ts";
import type { Results, Timing } from "../report/results.ts";
import { latencyOf } from "../report/statistics.ts";
import type { Service } from "../site/service.ts";
import { sendAll } from "../traffic/send.ts";
import { type Bench, type Counted, comparedAudiences, countBy, counting, timed, timingOf } from "./bench.ts";
import { listRequest } from "./requests.ts";
import type { Rounds } from "./rounds.ts";

/** Every count is the first of a new service. Lists are asked for meanwhile, to show whether it stalls them. */
export async function* timeColdCounts(bench: Bench, start: () => Promise<Service>): Rounds<Results["cold"]> {
  const { panel, seconds, onProgress } = bench;
  const random = new Random(panel.shape.seed, "cold lists");
  const [timings, readySeconds, meanwhile]: [Timing[], number[], number[]] = [[], [], []];
  const audiences = comparedAudiences(bench)
    .filter(({ leaves }) => leaves <= 10)
    .slice(0, Math.ceil(seconds * 3));
  for (const audience of audiences) {
    const [readyMs, { endpoint, stop }] = await timed(start);
    try {
      const list = (): Buffer => listRequest(endpoint.as("platform"), panel, activeParticipant(panel, random));
      // The first list prepares the studies, which is no part of a count.
      const { workers } = bench;
      await sendAll(endpoint, {
        connections: workers,
        requestAt: (index) => (index < 5 * workers ? list() : undefined),
      });
      let running = true;
      const [[ms, reply], lists] = await Promise.all([
        timed(() => endpoint.call<Counted>("/v1/count", counting(panel, audience.criteria, "bitmap"))).finally(() => {
          running = false;
        }),
        sendAll(endpoint, {
          rate: 100,
          connections: 16,
          punctual: true,
          requestAt: () => (running ? list() : undefined),
        }),
      ]);
      timings.push(timingOf(audience, ms, countBy("bitmap", reply)));
      readySeconds.push(readyMs / 1000);
      meanwhile.push(...lists.latencies);
    } finally {
      await stop();
    }
    onProgress({ step: "Restarting and counting", done: timings.length, total: audiences.length });
    yield;
  }
  return { timings, readySeconds, meanwhile: latencyOf(meanwhile) };
}
