import { chunks } from "@eligo/schema";
import { AudienceSource } from "../panel/audiences.ts";
import { activeParticipant } from "../panel/people.ts";
import { Random, times } from "../panel/random.ts";
import type { ReadCost } from "../report/results.ts";
import type { System } from "../site/system.ts";
import { during, sendAll, type Traffic } from "../traffic/send.ts";
import type { Bench } from "./bench.ts";
import { Meter } from "./meter.ts";
import { countRequest, listRequest } from "./requests.ts";
import { type Rounds, roundLengths } from "./rounds.ts";
import { warmUpOver } from "./warm-up.ts";

// The processor time of one kind of read, sent as fast as it is answered, in turns with the empty route.

/** Requests are made ahead of time, this many for each second. A round ends early if it uses up its share. */
const listsPerSecond = 10_000;
const countsPerSecond = 3000;

export async function* measureListCost(bench: Bench, system: System): Rounds<ReadCost> {
  const { panel, seconds } = bench;
  const { query } = await system.reach();
  const random = new Random(panel.shape.seed, "list cost");
  const list = (): Buffer => listRequest(query, panel, activeParticipant(panel, random));
  return yield* measureCost(bench, system, times(Math.ceil(listsPerSecond * seconds), list));
}

export async function* measureCountCost(bench: Bench, system: System): Rounds<ReadCost> {
  const { panel, seconds } = bench;
  const { query } = await system.reach();
  const source = new AudienceSource(panel, "count cost", { volatile: true });
  const audiences = times(Math.ceil(countsPerSecond * seconds), () => source.everyday().criteria);
  await warmUpOver(query, bench, audiences);
  const requests = audiences.map((criteria) => countRequest(query, panel, criteria));
  return yield* measureCost(bench, system, requests);
}

async function* measureCost({ seconds }: Bench, system: System, requests: readonly Buffer[]): Rounds<ReadCost> {
  const { query } = await system.reach();
  const health = query.request("/healthz");
  const flatOut = async (length: number, requestAt: Traffic["requestAt"]): Promise<number> =>
    (await sendAll(query, { connections: 64, requestAt: during(length, requestAt) })).latencies.length;

  const lengths = roundLengths(seconds);
  const [practice = [], ...shares] = chunks(requests, Math.ceil(requests.length / (lengths.length + 1)));
  await flatOut(seconds / 2, (index) => practice[index]);
  await flatOut(seconds / 10, () => health);

  const read = new Meter(system);
  const emptyRoute = new Meter(system);
  for (const [round, length] of lengths.entries()) {
    yield;
    await read.round(() => flatOut(length, (index) => shares[round]?.[index]));
    await emptyRoute.round(() => flatOut(length / 2, () => health));
  }
  return { read: read.cost(), emptyRoute: emptyRoute.cost() };
}
