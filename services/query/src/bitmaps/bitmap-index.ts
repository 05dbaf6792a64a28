import { directorySource, type Source } from "@eligo/audience-compiler";
import type { Changes } from "@eligo/schema";
import type { Feed, Follower } from "../live/feed.ts";
import type { Reads } from "../live/reads.ts";
import { Directory } from "./directory.ts";
import { type Held, loadGroup, loadGroups } from "./load.ts";
import { type ParticipantSet, reformed } from "./participant-set.ts";
import { RangeIndex } from "./range-index.ts";
import { Bitmap, bytesOf } from "./roaring.ts";

interface Entry {
  readonly term: string;
  held?: Held;
  loading?: Promise<void>;
  /** Changes that arrived while it was loading. */
  missed: ((held: Held) => void)[];
  users: number;
  lastUse: number;
  bytes: number;
}

/** One request's sources alone are larger than the memory bound. */
export class TooLargeToHold extends Error {}

/** However low the bound, a request may hold this much while it runs. */
const leastWorkingBytes = 64 * 2 ** 20;

/**
 * The bitmaps in memory, all at one position of the feed, within a bound. A source is loaded from any snapshot, and
 * then the changes since before the load are replayed over it: they assign, so those it already has do no harm.
 */
export class BitmapIndex implements Follower {
  bytes = 0;
  evictions = 0;
  private readonly entries = new Map<string, Entry>();
  private readonly resized = new Set<Entry>();
  private uses = 0;

  constructor(
    private readonly reads: Reads,
    private readonly feed: Feed,
    private readonly maxBytes: number,
  ) {}

  holds(sources: Iterable<Source>): boolean {
    for (const { term } of sources) if (!this.entries.get(term)?.held) return false;
    return true;
  }

  /** Runs `read` with the sources in memory. It must not wait for I/O, during which the feed would move on. */
  async using<Result>(
    sources: readonly Source[],
    read: (held: (term: string) => Held) => Result | Promise<Result>,
  ): Promise<Result> {
    for (;;) {
      const pinned = sources.map(({ term }) => this.pin(term));
      try {
        if (pinned.some(({ held }) => !held)) await this.load(sources, pinned);
        // After a reset, or another request's abandoned load, some are not there.
        if (pinned.every((entry) => entry.held && this.entries.get(entry.term) === entry)) {
          return await read((term) => this.entries.get(term)?.held as Held);
        }
      } finally {
        for (const entry of pinned) this.unpin(entry);
        if (this.bytes > this.maxBytes) this.evict();
      }
    }
  }

  apply(
    { added = [], removed = [], measured = [], created = [] }: Changes,
    createdIds: readonly (string | null)[],
  ): void {
    for (const [term, numbers] of added)
      this.change<ParticipantSet>(term, (bitmap) => bitmap.addMany(new Uint32Array(numbers)));
    for (const [term, numbers] of removed)
      this.change<ParticipantSet>(term, (bitmap) => bitmap.removeMany(new Uint32Array(numbers)));
    for (const [term, pairs] of measured) {
      this.change<RangeIndex>(term, (index) => {
        for (const [number, values] of pairs) index.set(number, values);
      });
    }
    if (created.length > 0)
      this.change<Directory>(directorySource.term, (directory) => directory.addAll(created, createdIds.join("\n")));
  }

  reset(): void {
    for (const entry of this.entries.values()) this.drop(entry);
  }

  /** Accounts for growth, and lets go of range indexes that would be quicker if they were loaded again. */
  upkeep(): void {
    for (const entry of this.resized) {
      if (entry.held instanceof RangeIndex && entry.held.isWorn && entry.users === 0) this.drop(entry);
      else this.measure(entry);
    }
    this.resized.clear();
    if (this.bytes > this.maxBytes) this.evict();
  }

  private change<Kind extends Held>(term: string, change: (held: Kind) => unknown): void {
    const entry = this.entries.get(term);
    if (entry?.held) {
      change(entry.held as Kind);
      this.resized.add(entry);
    } else if (entry?.loading) entry.missed.push(change as (held: Held) => void);
  }

  private pin(term: string): Entry {
    let entry = this.entries.get(term);
    if (!entry) {
      entry = { term, held: undefined, loading: undefined, missed: [], users: 0, lastUse: 0, bytes: 0 };
      this.entries.set(term, entry);
    }
    entry.users++;
    entry.lastUse = ++this.uses;
    return entry;
  }

  private unpin(entry: Entry): void {
    entry.users--;
    if (entry.users === 0 && entry.held instanceof RangeIndex) entry.held.chooseFavourite();
    if (entry.users === 0 && !entry.held && !entry.loading) this.drop(entry);
  }

  /** A few groups at a time, so that a huge audience shares the loading lane, and is stopped before it fills memory. */
  private async load(sources: readonly Source[], pinned: readonly Entry[]): Promise<void> {
    const groups = loadGroups(sources.filter((_, place) => !pinned[place]?.held));
    const loadSome = async (): Promise<void> => {
      for (let group = groups.pop(); group; group = groups.pop()) {
        await this.loadUnlessLoading(group);
        if (pinned.reduce((sum, { bytes }) => sum + bytes, 0) <= Math.max(this.maxBytes, leastWorkingBytes)) continue;
        groups.length = 0;
        throw new TooLargeToHold();
      }
    };
    const outcomes = await Promise.allSettled([loadSome(), loadSome()]);
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  }

  private async loadUnlessLoading(group: readonly Source[]): Promise<void> {
    const entryOf = ({ term }: Source): Entry | undefined => this.entries.get(term);
    const idle = group.filter((source) => entryOf(source) && !entryOf(source)?.held && !entryOf(source)?.loading);
    if (idle.length > 0) {
      const entries = idle.map(entryOf) as Entry[];
      const loading = this.fill(idle, entries).finally(() => {
        for (const entry of entries) [entry.loading, entry.missed] = [undefined, []];
      });
      for (const entry of entries) entry.loading = loading;
    }
    await Promise.all(new Set(group.map((source) => entryOf(source)?.loading)));
  }

  private async fill(group: readonly Source[], entries: readonly Entry[]): Promise<void> {
    let loaded: Held[] = [];
    try {
      await this.reads.snapshot("load", undefined, async (db) => {
        // A load that failed on the replica at its very end runs again on the primary.
        for (const held of loaded.splice(0)) free(held);
        loaded = await loadGroup(db, group);
      });
      // The snapshot may be ahead of the other bitmaps. Once the feed has passed it, all agree.
      await this.feed.catchUp();
      for (const [place, entry] of entries.entries()) {
        if (this.entries.get(entry.term) !== entry) continue;
        entry.held = loaded[place] as Held;
        for (const change of entry.missed) change(entry.held);
        this.measure(entry);
      }
    } finally {
      for (const [place, held] of loaded.entries()) if (entries[place]?.held !== held) free(held);
    }
    if (this.bytes > this.maxBytes) this.evict();
  }

  private measure(entry: Entry): void {
    if (entry.held instanceof Bitmap) entry.held = reformed(entry.held);
    const { held } = entry;
    if (!held) return;
    const bytes = held instanceof Bitmap ? bytesOf(held) : held.bytes();
    this.bytes += bytes - entry.bytes;
    entry.bytes = bytes;
  }

  /** Least recently used first, down to nine tenths of the bound so that it does not run for every load. */
  private evict(): void {
    const unused = [...this.entries.values()]
      .filter(({ users, held }) => users === 0 && held)
      .sort((a, b) => a.lastUse - b.lastUse);
    for (const entry of unused) {
      if (this.bytes <= this.maxBytes * 0.9) break;
      this.drop(entry);
      this.evictions++;
    }
  }

  private drop(entry: Entry): void {
    if (this.entries.get(entry.term) !== entry) return;
    this.entries.delete(entry.term);
    this.bytes -= entry.bytes;
    free(entry.held);
    [entry.held, entry.bytes] = [undefined, 0];
  }
}

/** Bitmaps lie outside the JavaScript heap, where the garbage collector would free them late or never. */
function free(held: Held | undefined): void {
  if (!(held instanceof Directory)) held?.clear();
}
