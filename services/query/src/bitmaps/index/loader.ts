import type { Source } from "@eligo/audience-compiler";
import { Work } from "@eligo/background";
import { readSources } from "@eligo/stored-sets";
import type { Feed } from "../../live/feed.ts";
import type { Reads } from "../../postgres/reads.ts";
import { Scratch, type Shared } from "../memory/ownership.ts";
import { type Loaded, unpackGroup } from "./load.ts";

export type Change = (loaded: Loaded) => void;

export interface LoadSource {
  readonly reads: Pick<Reads, "snapshot">;
  readonly feed: Pick<Feed, "catchUp">;
}

/** One source on its way from Postgres. */
interface Load {
  readonly source: Source;
  /** What the feed did to it since the load began. */
  readonly missed: Change[];
  done?: Promise<void>;
}

/**
 * Brings sources to the feed's present position. A source is read from any snapshot, and then the changes since before
 * the read are replayed over it. A change gives the new state, so those that the snapshot already has do no harm.
 */
export class Loader {
  private readonly loads = new Map<string, Load>();

  constructor(
    private readonly from: LoadSource,
    /** Takes over a source that is complete. */
    private readonly deliver: (term: string, shared: Shared<Loaded>) => void,
  ) {}

  /** Readers who want the same source share its load, so it goes on if the one who began it leaves. */
  async load(group: readonly Source[], key: string): Promise<void> {
    const begun = group.filter(({ term }) => !this.loads.has(term)).map((source): Load => ({ source, missed: [] }));
    const done = begun.length > 0 ? this.run(begun, new Work(key)) : undefined;
    for (const load of begun) this.loads.set(load.source.term, Object.assign(load, { done }));
    await Promise.all(new Set(group.map(({ term }) => this.loads.get(term)?.done)));
  }

  noteChange(term: string, change: Change): void {
    this.loads.get(term)?.missed.push(change);
  }

  /** The feed was broken, so the loads under way cannot be brought up to date. They end without delivering. */
  forget(): void {
    this.loads.clear();
  }

  private async run(loads: readonly Load[], work: Work): Promise<void> {
    const isWanted = (load: Load): boolean => this.loads.get(load.source.term) === load;
    const sources = loads.map(({ source }) => source);
    try {
      const contents = await this.from.reads.snapshot("load", work, (db) => readSources(db, sources));
      await Scratch.during(async (scratch) => {
        const fresh = await unpackGroup(sources, contents, scratch);
        // The snapshot may be ahead of the other bitmaps. Once the feed has passed it, all agree.
        await this.from.feed.catchUp();
        for (const [index, load] of loads.entries()) {
          if (!isWanted(load)) continue;
          const shared = fresh[index] as Shared<Loaded>;
          for (const change of load.missed) change(shared.value);
          this.loads.delete(load.source.term);
          this.deliver(load.source.term, shared.hold());
        }
      });
    } finally {
      for (const load of loads) if (isWanted(load)) this.loads.delete(load.source.term);
    }
  }
}
