import { leafCounts } from "../panel/audiences.ts";
import type { Peer } from "../peers/peer.ts";
import type { PeerResult, Timing } from "../report/results.ts";
import { type Bench, comparedAudiences, timed, timingOf } from "./bench.ts";

/** How long one count may take before a peer's is stopped. */
export function countLimitMs({ seconds }: Bench): number {
  return Math.max(seconds * 2000, 5000);
}

/**
 * Counts from the start of the compared audiences until the time is up, and at least one of each leaf count. Each is
 * counted twice and the faster kept, so that no engine pays for reading the disk.
 */
export async function timeBoxed(bench: Bench, count: Peer["count"]): Promise<Timing[]> {
  const [start, total] = [performance.now(), bench.seconds * 10_000];
  const timings: Timing[] = [];
  for (const audience of comparedAudiences(bench)) {
    const done = performance.now() - start;
    if (done > total && timings.length >= leafCounts.length) break;
    bench.onProgress({ step: "Counting", done: Math.min(done, total), total });
    const [first, found] = await timed(() => count(audience.criteria));
    const [second] = found === undefined ? [first] : await timed(() => count(audience.criteria));
    timings.push(timingOf(audience, Math.min(first, second), found));
  }
  return timings;
}

/** Loads a peer, times it and drops it, so that only one takes up memory and disk at a time. */
export async function timePeer(bench: Bench, load: () => Promise<Peer>): Promise<PeerResult> {
  const [loadMs, peer] = await timed(load);
  try {
    return { timings: await timeBoxed(bench, peer.count), bytes: peer.bytes, loadSeconds: loadMs / 1000 };
  } finally {
    await peer.drop();
  }
}
