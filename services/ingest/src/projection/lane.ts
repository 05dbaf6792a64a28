import type { Stoppable } from "@eligo/background";
import { shareRuns } from "@eligo/database";
import type { Append, Appended, ChangeSource, EventStore, StreamChange } from "@eligo/event-store";
import type { Projector } from "./projector.ts";
import { changesMadeBy, eventsInHand, RecentAppends } from "./recent-appends.ts";

/**
 * Events that nobody waits for gather for this long, since one larger transaction costs far less than several small ones.
 * With the pass itself, they should still be live within a quarter of a second.
 */
const gatherMs = 150;

/**
 * Stores one kind of write, and projects it. A lane projects in passes, one after another, and each pass takes all that
 * the lane has stored or was asked for since the last. So a write waits only for writes of its own kind. Lanes need not
 * know of each other, any more than processes do.
 */
export class Lane implements Stoppable {
  private readonly recent = new RecentAppends();
  /** The count that a pass last read. */
  private erasures: number | undefined;
  private isGathering: boolean;
  private timer: NodeJS.Timeout | undefined;
  private gathered: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly store: EventStore,
    private readonly projector: Projector,
    source: ChangeSource,
  ) {
    this.isGathering = !source.isProjectedElsewhere;
  }

  /** Says how many of each stream's events were stored. They are projected soon, whether or not anyone asks. */
  async append(appends: readonly Append[]): Promise<Appended["counts"]> {
    const { erasures } = this;
    const appended = await this.store.append(appends);
    this.gather(appends, appended, erasures);
    return appended.counts;
  }

  /** The same for all or none, and says which. */
  async appendTogether(appends: readonly Append[]): Promise<boolean> {
    const { erasures } = this;
    const appended = await this.store.appendTogether(appends);
    if (appended) this.gather(appends, appended, erasures);
    return appended !== undefined;
  }

  /** Brings streams up to date now, and gives those that are set aside. Rejects only for a passing failure. */
  async project(changes: readonly StreamChange[]): Promise<ReadonlySet<string>> {
    const { setAside, suspects, stillFailing } = await this.nextPass(changes);
    if (!changes.some(({ stream }) => suspects.has(stream))) return setAside;
    return new Set([...setAside, ...(await stillFailing)]);
  }

  async stop(): Promise<void> {
    this.isGathering = false;
    if (this.timer) this.projectGathered();
    await this.gathered;
  }

  private readonly nextPass = shareRuns(async (asked: (readonly StreamChange[])[]) => {
    clearTimeout(this.timer);
    this.timer = undefined;
    const appends = this.recent.takeAll();
    const pass = await this.projector.pass([...changesMadeBy(appends), ...asked.flat()], eventsInHand(appends));
    this.erasures = pass.erasures ?? this.erasures;
    // Nobody need wait for this: if it fails, a follower comes by and finds nothing left to do.
    const receipts = appends.flatMap(({ receipt }) => receipt ?? []);
    pass.stillFailing.then(() => this.store.noteProjected(receipts)).catch(() => {});
    return pass;
  });

  private gather(appends: readonly Append[], appended: Appended, erasures: number | undefined): void {
    this.recent.add(appends, appended, erasures);
    if (this.isGathering) this.timer ??= setTimeout(() => this.projectGathered(), gatherMs);
  }

  /** After a failure the events are a follower's to project, and it reports whatever stands in the way. */
  private projectGathered(): void {
    this.gathered = this.nextPass([]).catch(() => {});
  }
}
