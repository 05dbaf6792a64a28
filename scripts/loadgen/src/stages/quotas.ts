import type { Feasibility, Matches } from "@eligo/api";
import { groupBy } from "@eligo/schema";
import { and } from "../panel/criteria.ts";
import { placesToFill, representative } from "../panel/quotas.ts";
import type { Results } from "../report/results.ts";
import { latencyOf } from "../report/statistics.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import { asking, type Bench, timed } from "./bench.ts";
import type { Rounds } from "./rounds.ts";
import { StageUnavailable } from "./unavailable.ts";

/** Untimed rounds for each worker. They load the bitmaps, start the solver's thread, and have its code compiled. */
const practiceRounds = 3;

/** Feasibility checks and quota samples of everyone who is active, which is the largest audience to divide into cells. */
export async function* timeQuotas(bench: Bench, query: Endpoint): Rounds<Results["quotas"]> {
  const { panel, seconds, workers, onProgress } = bench;
  const everyone = asking(panel, and());
  const places = placesToFill(panel.shape);
  const check = () => query.require<Feasibility>("/v1/feasibility", { ...everyone, places, quotas: representative });
  const draw = (seed: number) => {
    const sample = { size: places, seed, quotas: representative };
    return query.require<Matches>("/v1/search", { ...everyone, sample, fields: [], limit: places });
  };

  const { feasible } = await check().catch((error) => {
    throw /answered 404/.test(error.message) ? new StageUnavailable("one of the builds has no quotas") : error;
  });
  if (!feasible) throw new StageUnavailable("this panel is too small to fill the quotas");
  for (let round = 0; round < practiceRounds; round++) {
    // Requests that are sent together open a connection each, and so reach every worker.
    await Promise.all(Array.from({ length: 2 * workers - 1 }, () => draw(-1 - round)));
  }

  const rounds = Math.max(Math.ceil(2 * seconds), 2);
  const checkMs: number[] = [];
  const sampleMs: number[] = [];
  for (let round = 0; round < rounds; round++) {
    yield;
    const [checked, feasibility] = await timed(check);
    const [drawn, sample] = await timed(() => draw(round));
    checkSample(sample, feasibility);
    checkMs.push(checked);
    sampleMs.push(drawn);
    onProgress({ step: "Solving quotas", done: round + 1, total: rounds });
  }
  return { feasibility: latencyOf(checkMs), sample: latencyOf(sampleMs), places };
}

function checkSample({ participants }: Matches, { places, feasible, exact, quotas }: Feasibility): void {
  if (!feasible || !exact || participants.length !== places)
    throw new Error(`A quota sample of ${places} has ${participants.length}, or was not found to be feasible.`);
  for (const quota of quotas) {
    const byCell = groupBy(participants, ({ cells }) => cells?.[quota.id]);
    const wrong = quota.cells.find(({ id, size }) => (byCell.get(id)?.length ?? 0) !== size);
    if (wrong) throw new Error(`A quota sample does not fill the cell "${wrong.id}" exactly.`);
  }
}
