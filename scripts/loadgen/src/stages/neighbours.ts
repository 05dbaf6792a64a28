import { AudienceSource } from "../panel/audiences.ts";
import { activeParticipant } from "../panel/people.ts";
import { Random, times } from "../panel/random.ts";
import type { NeighbourRun, Results } from "../report/results.ts";
import type { System } from "../site/system.ts";
import { during, prepare } from "../traffic/send.ts";
import type { Bench } from "./bench.ts";
import { costlyRequests } from "./costly-requests.ts";
import { countRequest, listRequest } from "./requests.ts";
import type { Rounds } from "./rounds.ts";
import { ListSources, servedOf } from "./served.ts";
import { practise, warmUpOver } from "./warm-up.ts";

const listsPerSecond = 500;
const countsPerSecond = 25;

/** What participants and another researcher see while one key sends legal but costly requests, one kind after another. */
export async function* timeNeighbours(bench: Bench, system: System): Rounds<Results["neighbours"]> {
  const { panel, seconds, neighbours, onProgress } = bench;
  const services = await system.reach();
  const { query } = services;
  const [platform, bystander] = [query.as("platform"), query.as("bystander")];
  const random = new Random(panel.shape.seed, "neighbours' lists");
  const list = (): Buffer => listRequest(platform, panel, activeParticipant(panel, random));
  const source = new AudienceSource(panel, "bystander", { volatile: true });
  const audiences = neighbours.map(() => times(Math.ceil(countsPerSecond * seconds), () => source.everyday().criteria));
  await warmUpOver(query, bench, audiences.flat());
  await practise(bench, platform, list);

  // As in the mixed stage, a service that falls behind is given three times as long.
  const preparePaced = (rate: number, requests: readonly Buffer[]): ReturnType<typeof prepare> =>
    prepare(query, { rate, connections: 64, requestAt: during(3 * seconds, (index) => requests[index]) });

  const runs: NeighbourRun[] = [];
  for (const [index, kind] of neighbours.entries()) {
    yield;
    const neighbour = await costlyRequests[kind](bench, services);
    const lists = times(Math.ceil(listsPerSecond * seconds), list);
    const counts = (audiences[index] ?? []).map((criteria) => countRequest(bystander, panel, criteria));
    const sendLists = await preparePaced(listsPerSecond, lists);
    const sendCounts = await preparePaced(countsPerSecond, counts);
    await query.untilIdle();
    const sources = new ListSources(query);
    const [listed, counted, costly] = await sources
      .round(() => Promise.all([sendLists(), sendCounts(), neighbour.send?.()]))
      .finally(neighbour.tidy);
    const served = costly && servedOf([costly]);
    if (served?.failed) throw new Error(`${served.failed} of the ${neighbour.name} failed: ${served.firstFailure}`);
    runs.push({
      kind,
      name: neighbour.name,
      lists: servedOf([listed], lists.length),
      counts: servedOf([counted], counts.length),
      costly: served,
      shareFromMemory: sources.shareFromMemory(),
    });
    onProgress({ step: "Sending costly requests", done: runs.length, total: neighbours.length });
  }
  return { runs };
}
