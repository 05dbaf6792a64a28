import { setTimeout as sleep, setImmediate as yieldToEventLoop } from "node:timers/promises";
import { directorySource, type Source } from "@eligo/audience-compiler";
import type { Changes } from "@eligo/schema";
import type { Feed, Follower } from "../live/feed.ts";
import type { Reads } from "../postgres/reads.ts";
import type { Directory } from "./ids/directory.ts";
import { type Loaded, loadGroup, loadGroups } from "./load.ts";
import { RangeIndex } from "./ranges/range-index.ts";
import { inBestForm, type ParticipantSet } from "./sets/participant-set.ts";
import { SparseSet } from "./sets/sparse-set.ts";

interface Entry {
  readonly term: string;
  loaded?: Loaded;
  loading?: Promise<void>;
  /** Changes that arrived while it was loading. */
  missed: ((loaded: Loaded) => void)[];
  users: number;
  lastUse: number;
  bytes: number;
}

/** One request's sources alone are larger than the memory bound. */
export class TooLargeToHold extends Error {}

/** However low the bound, a request may hold this much while it runs. */
const leastWorkingBytes = 64 * 2 ** 20;

/** Background work waits for the loads of requests to end, but no longer than this, since lists need the match table. */
const longestWaitMs = 200;

/**
 * The bitmaps in memory, all at one position of the feed, within a bound. A source is loaded from any snapshot, and
 * then the changes since before the load are replayed over it: they assign, so those it already has do no harm.
 */
export class BitmapIndex implements Follower {
  bytes = 0;
  evictions = 0;
  private readonly entries = new Map<string, Entry>();
  private readonly resized = new Set<Entry>();
  private readonly dropListeners: ((term: string) => void)[] = [];
  private uses = 0;
  private loads = 0;

  constructor(
    private readonly reads: Reads,
    private readonly feed: Feed,
    private readonly maxBytes: number,
  ) {}

  /** Background work calls this before each step, so that requests and their loads go first. */
  async giveWay(): Promise<void> {
    await yieldToEventLoop();
    for (const end = performance.now() + longestWaitMs; this.loads > 0 && performance.now() < end; ) await sleep(5);
  }

  holds(sources: Iterable<Source>): boolean {
    for (const { term } of sources) if (!this.entries.get(term)?.loaded) return false;
    return true;
  }

  /** A source that is in memory. It is good until the next `await`. */
  peek(term: string): Loaded | undefined {
    const entry = this.entries.get(term);
    if (entry) entry.lastUse = ++this.uses;
    return entry?.loaded;
  }

  /** Counts memory that something else holds against the same bound. */
  account(bytes: number): void {
    this.bytes += bytes;
  }

  /** Tells of each source that leaves memory. */
  onDrop(listener: (term: string) => void): void {
    this.dropListeners.push(listener);
  }

  /** Runs `read` with the sources in memory. It must not wait for I/O, during which the feed would move on. */
  async using<Result>(
    sources: readonly Source[],
    read: (loaded: (term: string) => Loaded) => Result | Promise<Result>,
  ): Promise<Result> {
    for (;;) {
      const pinned = sources.map(({ term }) => this.pin(term));
      try {
        if (pinned.some(({ loaded }) => !loaded)) await this.load(sources, pinned);
        // After a reset, or another request's abandoned load, some are not there.
        if (pinned.every((entry) => entry.loaded && this.entries.get(entry.term) === entry)) {
          return await read((term) => this.entries.get(term)?.loaded as Loaded);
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
    for (const [term, numbers] of added) {
      this.change<ParticipantSet>(term, (set) => {
        for (const number of numbers) set.add(number);
      });
    }
    for (const [term, numbers] of removed) {
      this.change<ParticipantSet>(term, (set) => {
        for (const number of numbers) set.remove(number);
      });
    }
    for (const [term, pairs] of measured) this.change<RangeIndex>(term, (index) => index.change(pairs));
    if (created.length > 0)
      this.change<Directory>(directorySource.term, (directory) => directory.addAll(created, createdIds.join("\n")));
  }

  reset(): void {
    for (const entry of this.entries.values()) this.drop(entry);
  }

  /** Accounts for growth. */
  upkeep(): void {
    for (const entry of this.resized) this.measure(entry);
    this.resized.clear();
    if (this.bytes > this.maxBytes) this.evict();
  }

  private change<Kind extends Loaded>(term: string, change: (loaded: Kind) => unknown): void {
    const entry = this.entries.get(term);
    if (entry?.loaded) {
      change(entry.loaded as Kind);
      this.resized.add(entry);
    } else if (entry?.loading) entry.missed.push(change as (loaded: Loaded) => void);
  }

  private pin(term: string): Entry {
    let entry = this.entries.get(term);
    if (!entry) {
      entry = { term, loaded: undefined, loading: undefined, missed: [], users: 0, lastUse: 0, bytes: 0 };
      this.entries.set(term, entry);
    }
    entry.users++;
    entry.lastUse = ++this.uses;
    return entry;
  }

  private unpin(entry: Entry): void {
    entry.users--;
    if (entry.users === 0 && entry.loaded instanceof RangeIndex) entry.loaded.updateCache();
    if (entry.users === 0 && !entry.loaded && !entry.loading) this.drop(entry);
  }

  /** A few groups at a time, so that a huge audience shares the loading lane, and is stopped before it fills memory. */
  private async load(sources: readonly Source[], pinned: readonly Entry[]): Promise<void> {
    const groups = loadGroups(sources.filter((_, index) => !pinned[index]?.loaded));
    const loadSome = async (): Promise<void> => {
      for (let group = groups.pop(); group; group = groups.pop()) {
        await this.loadUnlessLoading(group);
        if (pinned.reduce((sum, { bytes }) => sum + bytes, 0) <= Math.max(this.maxBytes, leastWorkingBytes)) continue;
        groups.length = 0;
        throw new TooLargeToHold();
      }
    };
    this.loads++;
    const outcomes = await Promise.allSettled([loadSome(), loadSome()]);
    this.loads--;
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  }

  private async loadUnlessLoading(group: readonly Source[]): Promise<void> {
    const entryOf = ({ term }: Source): Entry | undefined => this.entries.get(term);
    const idle = group.filter((source) => entryOf(source) && !entryOf(source)?.loaded && !entryOf(source)?.loading);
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
    let fresh: Loaded[] = [];
    try {
      await this.reads.snapshot("load", undefined, async (db) => {
        // A load that failed on the replica at its very end runs again on the primary.
        for (const loaded of fresh.splice(0)) loaded.free();
        fresh = await loadGroup(db, group);
      });
      // The snapshot may be ahead of the other bitmaps. Once the feed has passed it, all agree.
      await this.feed.catchUp();
      for (const [index, entry] of entries.entries()) {
        if (this.entries.get(entry.term) !== entry) continue;
        entry.loaded = fresh[index] as Loaded;
        for (const change of entry.missed) change(entry.loaded);
        this.measure(entry);
      }
    } finally {
      for (const [index, loaded] of fresh.entries()) if (entries[index]?.loaded !== loaded) loaded.free();
    }
    if (this.bytes > this.maxBytes) this.evict();
  }

  private measure(entry: Entry): void {
    if (entry.loaded instanceof SparseSet) entry.loaded = inBestForm(entry.loaded);
    const bytes = entry.loaded?.bytes() ?? 0;
    this.bytes += bytes - entry.bytes;
    entry.bytes = bytes;
  }

  /** Least recently used first, down to nine tenths of the bound so that it does not run for every load. */
  private evict(): void {
    const unused = [...this.entries.values()]
      .filter(({ users, loaded }) => users === 0 && loaded)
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
    entry.loaded?.free();
    entry.loaded = undefined;
    entry.bytes = 0;
    for (const listener of this.dropListeners) listener(entry.term);
  }
}
