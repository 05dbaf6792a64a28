import { chunks } from "@eligo/schema";
import { roundLength } from "../panel/audiences.ts";
import { countIn } from "../peers/croaring/count.ts";
import { importRoaring } from "../peers/croaring/library.ts";
import { loadIndex } from "../peers/croaring/load.ts";
import type { Results, Timing } from "../report/results.ts";
import { type Bench, comparedAudiences, timed } from "./bench.ts";
import { type Count, type OpenedCounter, practiseCounts, timeEach, warmBitmaps } from "./bitmap.ts";

/**
 * CRoaring and Eligo's engine are near enough that a drift in the machine's speed could decide between them. So both
 * are in this process, and they count each round of audiences one after the other, taking turns to go first.
 */
export async function timeCRoaring(bench: Bench, open: () => Promise<OpenedCounter>): Promise<Results["croaring"]> {
  const roaring = await importRoaring();
  const [loadMs, index] = await timed(() => loadIndex(roaring, bench.panel, bench.onProgress));
  const bytes = roaring.getRoaringUsedMemory();
  const counter = await open();
  try {
    const peer = newSide(async (criteria) => countIn(roaring, index, criteria));
    const eligo = newSide(await warmBitmaps(bench, counter.count));
    const sides = [peer, eligo];
    for (const { count } of sides) await practiseCounts(bench, count);
    for (const round of chunks(comparedAudiences(bench), roundLength)) {
      for (const { count, timings } of sides) timings.push(...(await timeEach(round, count)));
      sides.reverse();
    }
    return { timings: peer.timings, eligo: eligo.timings, bytes, loadSeconds: loadMs / 1000 };
  } finally {
    await counter.close();
  }
}

function newSide(count: Count): { count: Count; timings: Timing[] } {
  return { count, timings: [] };
}
