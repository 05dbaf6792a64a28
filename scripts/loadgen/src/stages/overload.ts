import { setTimeout as sleep } from "node:timers/promises";
import type { Results } from "../report/results.ts";
import { quantile } from "../report/statistics.ts";
import type { System } from "../site/system.ts";
import { isSuccess, type Outcome } from "../traffic/send.ts";
import type { Bench } from "./bench.ts";
import { type ByKind, byKind, MixedTraffic } from "./mixed-traffic.ts";
import type { Rounds } from "./rounds.ts";
import { servedOf } from "./served.ts";

/** The p99 that counts as normal, unless the calm before the overload was slow already. */
const leastNormalMs = 100;

/** Every read is made ahead of time, and a longer overload would show nothing more. */
const longestSeconds = 20;

/** Mixed traffic at half of what this build can answer, then at twice that much, and then at half again. */
export async function* timeOverload(bench: Bench, system: System): Rounds<Results["overload"]> {
  const seconds = Math.min(bench.seconds, longestSeconds);
  const traffic = await MixedTraffic.open(bench, system, "overload");
  const { perSecond: mostPerSecond } = yield* traffic.flatOut(seconds);
  const calm = { rate: mostPerSecond / 2, connections: { lists: 256, counts: 256 }, withinSeconds: 3 * seconds };
  const surgeRate = 2 * mostPerSecond;
  const surge = { rate: surgeRate, connections: surgeConnections(surgeRate), withinSeconds: seconds + 0.1 };
  const [readsBefore, surgeReads, readsAfter] = await traffic.draw([
    (calm.rate * seconds) / 2,
    surge.rate * seconds,
    calm.rate * seconds,
  ]);

  yield;
  const [before] = await traffic.withWrites(await traffic.prepareAtPace(readsBefore, calm));
  const normalMs = Math.max(leastNormalMs, 2 * servedOf([before.lists, before.counts]).latency.p99);
  const sendSurge = await traffic.prepareAtPace(surgeReads, surge);
  const sendAfter = await traffic.prepareAtPace(readsAfter, calm);
  // The calm begins on time, while the service may still be working through the surge.
  const [[{ lists, counts }, after], conditions] = await traffic.withWrites(() =>
    Promise.all([sendSurge(), sleep(seconds * 1000).then(sendAfter)]),
  );
  return {
    mostPerSecond,
    offeredPerSecond: surge.rate,
    perSecond: servedOf([lists, counts]).latency.requests / Math.max(lists.seconds, counts.seconds),
    lists: servedOf([lists], surgeReads.lists.length),
    counts: servedOf([counts], surgeReads.counts.length),
    recovery: { seconds: secondsUntilNormal(after, calm.rate, seconds, normalMs), watchedSeconds: seconds, normalMs },
    ...conditions,
  };
}

/**
 * The excess must wait in the service, where it can be refused, and not in the sender. So there are enough connections
 * for every count to wait longer than the two seconds after which Eligo refuses it, and for every list to take five
 * times its target. The bounds keep both processes within a usual limit of open files.
 */
function surgeConnections(rate: number): ByKind<number> {
  const { lists, counts } = byKind(rate);
  return { lists: Math.min(Math.ceil(0.5 * lists), 4000), counts: Math.min(Math.ceil(2.5 * counts), 12_000) };
}

/**
 * When the first whole second begins whose reads were all answered, with a p99 within `normalMs`. A run shorter than two
 * seconds looks at half of its length instead. Missing if there is no such stretch.
 */
export function secondsUntilNormal(
  outcomes: ByKind<Pick<Outcome, "latencies" | "statuses">>,
  rate: number,
  watchedSeconds: number,
  normalMs: number,
): number | undefined {
  const length = Math.min(1, watchedSeconds / 2);
  const msFrom = (start: number, kind: keyof typeof outcomes): number[] => {
    const { latencies, statuses } = outcomes[kind];
    const [first, end] = [start, start + length].map((at) => Math.floor(at * byKind(rate)[kind])) as [number, number];
    return Array.from({ length: end - first }, (_, offset) =>
      isSuccess(statuses[first + offset] ?? 0) ? (latencies[first + offset] as number) : Number.POSITIVE_INFINITY,
    );
  };
  for (let tenths = 0; tenths / 10 + length <= watchedSeconds; tenths++) {
    const ms = [...msFrom(tenths / 10, "lists"), ...msFrom(tenths / 10, "counts")];
    if (ms.every(Number.isFinite) && quantile(ms, 0.99) <= normalMs) return tenths / 10;
  }
  return undefined;
}
