import type { Results } from "../report/results.ts";
import type { System } from "../site/system.ts";
import type { Bench } from "./bench.ts";
import { MixedTraffic } from "./mixed-traffic.ts";
import type { Rounds } from "./rounds.ts";
import { servedOf } from "./served.ts";

/** Mixed traffic as fast as the service answers, and then at a fixed rate. */
export async function* timeMixedTraffic(bench: Bench, system: System): Rounds<Results["mixed"]> {
  const { seconds, rate, workers } = bench;
  const traffic = await MixedTraffic.open(bench, system, "mixed");
  const most = yield* traffic.flatOut(seconds);
  const [reads] = await traffic.draw([rate * seconds]);

  // A queue that grows must be given the time to show, so this is one round. A service that falls behind is given
  // three times as long.
  yield;
  const pace = { rate, connections: { lists: 256, counts: 256 }, withinSeconds: 3 * seconds };
  const [{ lists, counts }, conditions] = await traffic.withWrites(await traffic.prepareAtPace(reads, pace));
  const all = servedOf([lists, counts], reads.lists.length + reads.counts.length);
  const paced = {
    offeredPerSecond: rate,
    perSecond: all.latency.requests / Math.max(lists.seconds, counts.seconds),
    all,
    lists: servedOf([lists], reads.lists.length),
    counts: servedOf([counts], reads.counts.length),
    ...conditions,
  };
  return { paced, most, workers };
}
