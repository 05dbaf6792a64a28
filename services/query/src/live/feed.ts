import { type Database, shareRuns } from "@eligo/database";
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

interface Row {
  epoch: string;
  head: string;
  head_mark: string;
  access_version: number;
  position: string | null;
  mark: string;
  previous_mark: string;
  created_ids: (string | null)[];
  changes: string;
}

const statement = `
  select epoch, head.position as head, head.mark as head_mark, access_version,
    entry.position, entry.mark, entry.previous_mark, created_ids, changes
  from feed_head as head
  left join lateral (select * from feed where position > $1 and $1 < head.position order by position limit 100) as entry on true
  order by entry.position`;

/** Follows the projector's change feed on the primary. */
export class Feed {
  position = 0;
  epoch = "";
  private mark = "";
  private readonly followers: Follower[] = [];

  constructor(private readonly primary: Database) {}

  add<Some extends Follower>(follower: Some): Some {
    this.followers.push(follower);
    return follower;
  }

  /** Resolves once every transaction that committed before the call is applied. Gives the version of the keys. */
  readonly catchUp: () => Promise<number> = shareRuns(async () => {
    let goal = Infinity;
    for (;;) {
      const { rows } = await this.primary.pool.query<Row>({ name: "feed", text: statement, values: [this.position] });
      const first = rows[0] as Row;
      goal = Math.min(goal, Number(first.head));
      const entries = first.position ? rows : [];
      // Entries are trimmed by age, which is not quite their order, so any of them may be missing.
      const isUnbroken = entries.every((row, place) => row.previous_mark === (entries[place - 1]?.mark ?? this.mark));
      const continues = first.epoch === this.epoch && (entries.length > 0 ? isUnbroken : first.head_mark === this.mark);
      if (continues) for (const row of entries) this.apply(row);
      else this.restartAt(first);
      if (this.position < goal) continue;
      for (const follower of this.followers) await follower.refresh?.();
      return first.access_version;
    }
  });

  private apply({ position, mark, changes, created_ids }: Row): void {
    // Should a follower throw, the mark matches no entry, and the next check starts afresh.
    this.mark = "";
    const parsed: Changes = JSON.parse(changes);
    for (const follower of this.followers) follower.apply(parsed, created_ids);
    [this.position, this.mark] = [Number(position), mark];
  }

  /** The feed was trimmed past this process, or the database was restored or rebuilt. */
  private restartAt({ epoch, head, head_mark }: Row): void {
    [this.epoch, this.position, this.mark] = [epoch, Number(head), head_mark];
    for (const follower of this.followers) follower.reset();
  }
}
