import { sum } from "@eligo/schema";
import { type Criteria, type Leaf, leavesOf, select } from "../panel/criteria.ts";
import { times } from "../panel/random.ts";
import type { Results, Timing } from "../report/results.ts";
import { untilIdle } from "../site/idle.ts";
import { type Bench, type Counted, comparedAudiences, countBy, counting, timed, timingOf } from "./bench.ts";
import { practiceAudiences, warmingAudiences } from "./warm-up.ts";

export type Counter = (request: {
  criteria: Criteria;
  activeWithinDays: number | null;
  engine: "bitmap" | "sql";
}) => Promise<Counted>;

/** The engine in this process: from audience JSON to a count, without HTTP. */
export async function timeBitmaps(bench: Bench, count: Counter): Promise<Results["bitmap"]> {
  const audiences = comparedAudiences(bench);
  const counted = async (criteria: Criteria): Promise<number> =>
    countBy("bitmap", await count(counting(bench.panel, criteria, "bitmap")));
  const warming = warmingAudiences(
    bench,
    audiences.map(({ criteria }) => criteria),
  );
  for (const [done, criteria] of warming.entries()) {
    await counted(criteria);
    bench.onProgress({ step: "Warming", done: done + 1, total: warming.length });
  }
  await untilIdle(() => process.cpuUsage().user / 1e6);
  const practice = practiceAudiences(bench);
  for (let end = performance.now() + bench.seconds * 1000, index = 0; performance.now() < end; index++)
    await counted(practice[index % practice.length] as Criteria);

  const timings: Timing[] = [];
  for (const audience of audiences)
    timings.push(timingOf(audience, ...(await timed(() => counted(audience.criteria)))));

  const memoryBytesPerSecond = memorySpeed();
  const bytesOf = bitmapSizes(bench, count);
  const readMs: number[] = [];
  for (const { criteria } of audiences) readMs.push(((await bytesOf(criteria)) / memoryBytesPerSecond) * 1000);
  return { timings, readMs, memoryBytesPerSecond };
}

/**
 * The least that a count must read: a set for each value selected, one for each range or allowlist, and one for the
 * active participants. A set takes a bit a participant or two bytes a member, whichever is less.
 */
function bitmapSizes({ panel }: Bench, count: Counter): (criteria: Criteria) => Promise<number> {
  const dense = panel.shape.participants / 8;
  const members = new Map<string, number>();
  const setsOf = (leaf: Leaf): Leaf[] =>
    leaf.type === "SELECT" && leaf.filterId !== "participant-id"
      ? leaf.selectedValues.map((value) => select(leaf.filterId, [value]))
      : [leaf];
  return async (criteria) => {
    const sizes = [dense];
    for (const set of leavesOf(criteria).flatMap(setsOf)) {
      const key = JSON.stringify(set);
      const found =
        members.get(key) ?? countBy("bitmap", await count({ criteria: set, activeWithinDays: null, engine: "bitmap" }));
      members.set(key, found);
      sizes.push(Math.min(dense, 2 * found));
    }
    return sum(sizes);
  };
}

/** One core's best pass over more memory than a cache holds. Looking for a missing byte is the C library's `memchr`. */
function memorySpeed(): number {
  const memory = Buffer.alloc(256 * 2 ** 20, 1);
  const passes = times(3, () => {
    const start = performance.now();
    memory.indexOf(0);
    return performance.now() - start;
  });
  return (memory.length / Math.min(...passes)) * 1000;
}
