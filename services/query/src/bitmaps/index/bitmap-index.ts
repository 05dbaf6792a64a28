import { directorySource, type Source } from "@eligo/audience-compiler";
import type { Work } from "@eligo/background";
import type { Changes } from "@eligo/schema";
import type { Follower } from "../../live/feed.ts";
import type { Directory } from "../ids/directory.ts";
import type { MemoryBudget } from "../memory/budget.ts";
import { Scratch, Shared } from "../memory/ownership.ts";
import type { RangeIndex } from "../ranges/range-index.ts";
import { inBestForm, type ParticipantSet } from "../sets/participant-set.ts";
import { SparseSet } from "../sets/sparse-set.ts";
import { type Loaded, loadGroups } from "./load.ts";
import { type Change, Loader, type LoadSource } from "./loader.ts";

interface Entry {
  shared: Shared<Loaded>;
  lastUse: number;
  bytes: number;
}

/** Some sources as they stood at one position of the feed. They stay so, however long they are read. */
export interface Snapshot {
  loaded(term: string): Loaded;
  /** Whether the index still stands at that position. */
  isCurrent(): boolean;
  /** For the reader's own sets. */
  readonly scratch: Scratch;
}

/** One request's sources alone are larger than the memory bound. */
export class TooLargeToHold extends Error {}

/** However low the bound, a request may hold this much while it runs. */
const leastWorkingBytes = 64 * 2 ** 20;

/**
 * The bitmaps in memory, all at one position of the feed, within a bound. A reader may pause while the feed moves on: a
 * source that changes while it is being read is copied first, and the reader keeps the old one.
 */
export class BitmapIndex implements Follower {
  bytes = 0;
  evictions = 0;
  private readonly entries = new Map<string, Entry>();
  private readonly loader: Loader;
  /** The readers that are still loading. None of their sources may be evicted meanwhile. */
  private readonly waiting = new Set<{ readonly work: Work; readonly sources: readonly Source[] }>();
  private readonly resized = new Set<string>();
  private readonly dropListeners: ((term: string) => void)[] = [];
  private uses = 0;
  private moves = 0;

  constructor(
    source: LoadSource,
    private readonly budget: MemoryBudget,
  ) {
    this.loader = new Loader(source, (term, shared) => {
      this.entries.set(term, { shared, lastUse: ++this.uses, bytes: 0 });
      this.measure(term);
    });
    budget.include(this);
  }

  isLoadingForOthersThan(work: Work): boolean {
    return [...this.waiting].some((reader) => reader.work !== work);
  }

  holds(sources: readonly Source[]): boolean {
    return sources.every(({ term }) => this.entries.has(term));
  }

  /** A source that is in memory. It is good until the next `await`. */
  peek(term: string): Loaded | undefined {
    return this.use(term)?.value;
  }

  /** Tells of each source that leaves memory. */
  onDrop(listener: (term: string) => void): void {
    this.dropListeners.push(listener);
  }

  /** Loads whichever of the sources are missing, and runs `read` on a snapshot of them. */
  async using<Result>(
    sources: readonly Source[],
    work: Work,
    read: (snapshot: Snapshot) => Result | Promise<Result>,
  ): Promise<Result> {
    if (this.holds(sources)) return this.readSnapshot(sources, read);
    const reader = { work, sources };
    this.waiting.add(reader);
    try {
      // After a reset of the feed, some are missing again.
      while (!this.holds(sources)) await this.load(sources, work);
      return await this.readSnapshot(sources, read);
    } finally {
      this.waiting.delete(reader);
      this.evict();
    }
  }

  apply(
    { added = [], removed = [], measured = [], created = [] }: Changes,
    createdIds: readonly (string | null)[],
  ): void {
    this.moves++;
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
    this.moves++;
    this.loader.forget();
    for (const term of this.entries.keys()) this.drop(term);
  }

  /** Accounts for growth. */
  upkeep(): void {
    for (const term of this.resized) this.measure(term);
    this.resized.clear();
    this.evict();
  }

  private readSnapshot<Result>(
    sources: readonly Source[],
    read: (snapshot: Snapshot) => Result | Promise<Result>,
  ): Promise<Result> {
    const { moves } = this;
    return Scratch.during((scratch) => {
      const held = new Map<string, Loaded>();
      for (const { term } of sources) held.set(term, scratch.own((this.use(term) as Shared<Loaded>).hold()).value);
      return read({ loaded: (term) => held.get(term) as Loaded, isCurrent: () => moves === this.moves, scratch });
    });
  }

  private use(term: string): Shared<Loaded> | undefined {
    const entry = this.entries.get(term);
    if (entry) entry.lastUse = ++this.uses;
    return entry?.shared;
  }

  private change<Kind extends Loaded>(term: string, change: (loaded: Kind) => unknown): void {
    const entry = this.entries.get(term);
    if (!entry) {
      this.loader.noteChange(term, change as Change);
      return;
    }
    if (entry.shared.hasOtherHolders) replace(entry, entry.shared.value.copy());
    change(entry.shared.value as Kind);
    this.resized.add(term);
  }

  /** Two groups at a time, so that a huge audience shares the connections, and is stopped before it fills memory. */
  private async load(sources: readonly Source[], work: Work): Promise<void> {
    const groups = loadGroups(sources.filter(({ term }) => !this.entries.has(term)));
    const loadSome = async (): Promise<void> => {
      for (let group = groups.pop(); group; group = groups.pop()) {
        await work.pause();
        const missing = group.filter(({ term }) => !this.entries.has(term));
        await this.loader.load(missing, work.key);
        this.evict();
        const bytes = sources.reduce((sum, { term }) => sum + (this.entries.get(term)?.bytes ?? 0), 0);
        if (bytes > Math.max(this.budget.maxBytes, leastWorkingBytes)) throw new TooLargeToHold();
      }
    };
    await Promise.all([loadSome(), loadSome()]).finally(() => groups.splice(0));
  }

  private measure(term: string): void {
    const entry = this.entries.get(term);
    if (!entry) return;
    const { value } = entry.shared;
    const best = value instanceof SparseSet ? inBestForm(value) : value;
    if (best !== value) replace(entry, best);
    const bytes = best.bytes();
    this.bytes += bytes - entry.bytes;
    entry.bytes = bytes;
  }

  /** Least recently used first, down to nine tenths of the bound so that it does not run for every load. */
  private evict(): void {
    const { budget } = this;
    if (budget.usedBytes <= budget.maxBytes) return;
    const wanted = new Set([...this.waiting].flatMap(({ sources }) => sources.map(({ term }) => term)));
    const unused = [...this.entries].filter(([term, { shared }]) => !shared.hasOtherHolders && !wanted.has(term));
    for (const [term] of unused.sort(([, a], [, b]) => a.lastUse - b.lastUse)) {
      if (budget.usedBytes <= budget.maxBytes * 0.9) break;
      this.drop(term);
      this.evictions++;
    }
  }

  private drop(term: string): void {
    const { shared, bytes } = this.entries.get(term) as Entry;
    this.entries.delete(term);
    this.bytes -= bytes;
    shared.free();
    for (const listener of this.dropListeners) listener(term);
  }
}

function replace(entry: Entry, loaded: Loaded): void {
  entry.shared.free();
  entry.shared = new Shared(loaded);
}
