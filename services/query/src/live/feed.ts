import { type Database, type FeedHead, prepared, readFeedHead, TrustedHead } from "@eligo/database";
import type { Changes } from "@eligo/schema";

/** Something held in memory that the feed keeps current. */
export interface Follower {
  /** One transaction's changes, applied at once. */
  apply(changes: Changes, createdIds: readonly (string | null)[]): void;
  /** The feed cannot be continued, so nothing held can be trusted. */
  reset(): void;
  /** Reads whatever `apply` or `reset` left to be read. No entry is applied meanwhile. */
  refresh?(): Promise<void>;
}

interface Entry {
  position: string;
  mark: string;
  previous_mark: string;
  created_ids: (string | null)[];
  changes: string;
}

const entriesQuery = prepared(
  "entries",
  `
    select position, mark, previous_mark, created_ids, changes from feed
    where position > $1 and position <= $2 order by position limit 100`,
);

/** Follows the projector's change feed on the primary. */
export class Feed {
  position = 0;
  epoch = "";
  /** Of the last entry that was applied. */
  mark = "";
  private readonly followers: Follower[] = [];
  private readonly head = new TrustedHead(() => this.check(), true);

  constructor(private readonly primary: Database) {}

  add<Some extends Follower>(follower: Some): Some {
    this.followers.push(follower);
    return follower;
  }

  /** Resolves once every transaction that committed before the call is applied. */
  catchUp(): Promise<FeedHead> {
    return this.head.fresh();
  }

  /** Resolves once every write that was acknowledged as live before the call is applied. Mostly that is at once. */
  sync(isPatient = false): FeedHead | Promise<FeedHead> {
    return this.head.trusted(isPatient);
  }

  stop(): void {
    this.head.stop();
  }

  private async check(): Promise<FeedHead> {
    // Most checks find nothing new, so the head is asked for alone.
    const head = await readFeedHead(this.primary);
    if (head.epoch !== this.epoch || !(await this.followTo(head))) this.restartAt(head);
    for (const follower of this.followers) await follower.refresh?.();
    return head;
  }

  /** Says whether the entries led there without a break. */
  private async followTo(head: FeedHead): Promise<boolean> {
    while (this.position < Number(head.position)) {
      const { rows } = await this.primary.pool.query<Entry>({
        ...entriesQuery,
        values: [this.position, head.position],
      });
      // Entries are trimmed by age, which is not quite their order, so any of them may be missing.
      const isUnbroken = rows.every((entry, index) => entry.previous_mark === (rows[index - 1]?.mark ?? this.mark));
      if (rows.length === 0 || !isUnbroken) return false;
      for (const entry of rows) this.apply(entry);
    }
    return this.mark === head.mark;
  }

  private apply({ position, mark, changes, created_ids }: Entry): void {
    // Should a follower throw, the mark matches no entry, and the next check starts afresh.
    this.mark = "";
    const parsed: Changes = JSON.parse(changes);
    for (const follower of this.followers) follower.apply(parsed, created_ids);
    [this.position, this.mark] = [Number(position), mark];
  }

  /** The feed was trimmed past this process, or the database was restored or rebuilt. */
  private restartAt({ epoch, position, mark }: FeedHead): void {
    [this.epoch, this.position, this.mark] = [epoch, Number(position), mark];
    for (const follower of this.followers) follower.reset();
  }
}
