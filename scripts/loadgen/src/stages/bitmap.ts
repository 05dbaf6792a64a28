import type { Criteria } from "../panel/criteria.ts";
import type { Results, Timing } from "../report/results.ts";
import { untilIdle } from "../site/idle.ts";
import {
  type Bench,
  type Counted,
  comparedAudiences,
  countBy,
  counting,
  type Numbered,
  timed,
  timingOf,
} from "./bench.ts";
import { practiceAudiences, warmingAudiences } from "./warm-up.ts";

export type Counter = (request: {
  criteria: Criteria;
  activeWithinDays: number | null;
  engine: "bitmap" | "sql";
}) => Promise<Counted>;

export interface OpenedCounter {
  readonly count: Counter;
  close(): Promise<void>;
}

/** From audience JSON to a number, in this process. */
export type Count = (criteria: Criteria) => Promise<number>;

/** The engine without HTTP. */
export async function timeBitmaps(bench: Bench, counter: Counter): Promise<Results["bitmap"]> {
  const count = await warmBitmaps(bench, counter);
  await practiseCounts(bench, count);
  return { timings: await timeEach(comparedAudiences(bench), count) };
}

/** Brings the bitmaps of the compared audiences into memory, and returns the function that counts on them. */
export async function warmBitmaps(bench: Bench, counter: Counter): Promise<Count> {
  const count: Count = async (criteria) => countBy("bitmap", await counter(counting(bench.panel, criteria, "bitmap")));
  const warming = warmingAudiences(
    bench,
    comparedAudiences(bench).map(({ criteria }) => criteria),
  );
  for (const [done, criteria] of warming.entries()) {
    await count(criteria);
    bench.onProgress({ step: "Warming", done: done + 1, total: warming.length });
  }
  await untilIdle(() => process.cpuUsage().user / 1e6);
  return count;
}

/** Counts other audiences for one stretch, so that the runtime has compiled the code. */
export async function practiseCounts(bench: Bench, count: Count): Promise<void> {
  const practice = practiceAudiences(bench);
  for (let end = performance.now() + bench.seconds * 1000, index = 0; performance.now() < end; index++)
    await count(practice[index % practice.length] as Criteria);
}

export async function timeEach(audiences: readonly Numbered[], count: Count): Promise<Timing[]> {
  const timings: Timing[] = [];
  for (const audience of audiences) timings.push(timingOf(audience, ...(await timed(() => count(audience.criteria)))));
  return timings;
}
