import { setTimeout as sleep } from "node:timers/promises";
import type { Db } from "./driver.ts";
import type { FeedHead } from "./feed-head.ts";
import { shareRuns } from "./share.ts";

// A check of the feed's head is trusted for `trust_ms` from when it began, so most requests need no round trip. In
// return, a write that promises to be live is not acknowledged until that long after its commit. Any check that is still
// trusted by then began after the commit, and so has seen it.

/** A check is renewed when this share of its time is up, which leaves the rest for the round trip. */
const renewalShare = 0.6;

/** Checks are renewed for this long after the last request. */
const renewalMs = 250;

/** When a check began, by two clocks: the monotonic one stands still while a machine sleeps. */
interface Beginning {
  readonly monotonic: number;
  readonly wall: number;
}

export class TrustedHead {
  private last: { readonly began: Beginning; readonly head: FeedHead } | undefined;
  private running: { readonly began: Beginning; readonly head: Promise<FeedHead> } | undefined;
  private askedAt = -Infinity;
  private renewal: NodeJS.Timeout | undefined;

  /** With `renews`, checks are made ahead of need while requests keep coming. */
  constructor(
    private readonly check: () => Promise<FeedHead>,
    private readonly renews = false,
  ) {}

  /** From a check that begins after this call. */
  readonly fresh: () => Promise<FeedHead> = shareRuns(async () => {
    const began = { monotonic: performance.now(), wall: Date.now() };
    this.running = { began, head: this.check() };
    try {
      this.last = { began, head: await this.running.head };
      this.renewLater(began, this.last.head);
      return this.last.head;
    } catch (error) {
      this.last = undefined;
      throw error;
    } finally {
      this.running = undefined;
    }
  });

  /**
   * From a check that has seen every write acknowledged before this call. A caller that `isPatient` does not mind the
   * round trip, so no checks are made ahead of need for its sake.
   */
  trusted(isPatient = false): FeedHead | Promise<FeedHead> {
    const { last, running } = this;
    const now = performance.now();
    if (!isPatient) this.askedAt = now;
    if (!last) return this.fresh();
    const isTrusted = ({ monotonic, wall }: Beginning): boolean =>
      now - monotonic < last.head.trust_ms && Date.now() - wall <= last.head.trust_ms;
    if (isTrusted(last.began)) return last.head;
    return running && isTrusted(running.began) ? running.head : this.fresh();
  }

  /** Resolves once every process's next request will see what has committed by now. */
  async waitForReaders(): Promise<void> {
    const committedBy = performance.now();
    await waitUntil(committedBy + (this.last?.head ?? (await this.fresh())).trust_ms);
  }

  stop(): void {
    this.askedAt = -Infinity;
    clearTimeout(this.renewal);
  }

  private renewLater(began: Beginning, { trust_ms }: FeedHead): void {
    clearTimeout(this.renewal);
    const now = performance.now();
    if (!this.renews || trust_ms === 0 || now - this.askedAt > renewalMs) return;
    // A failure is left to the next request, whose own check meets it too.
    const renew = (): unknown => this.running ?? this.fresh().catch(() => {});
    this.renewal = setTimeout(renew, Math.max(0, began.monotonic + renewalShare * trust_ms - now));
  }
}

/** The same wait, for a caller that keeps no `TrustedHead`. */
export async function waitForReaders(db: Db): Promise<void> {
  const committedBy = performance.now();
  const { trust_ms } = await db.selectFrom("feed_head").select("trust_ms").executeTakeFirstOrThrow();
  await waitUntil(committedBy + trust_ms);
}

/** A timer may fire a little early by the monotonic clock. */
async function waitUntil(time: number): Promise<void> {
  for (let left = time - performance.now(); left > 0; left = time - performance.now()) await sleep(Math.ceil(left));
}
