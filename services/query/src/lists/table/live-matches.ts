import { setTimeout as sleep } from "node:timers/promises";
import { directorySource, type Subject, visibleSource } from "@eligo/audience-compiler";
import { type Log, Work } from "@eligo/background";
import type { Changes } from "@eligo/schema";
import { pageSize } from "@eligo/stored-sets";
import { Directory } from "../../bitmaps/ids/directory.ts";
import type { BitmapIndex } from "../../bitmaps/index/bitmap-index.ts";
import type { Bitset } from "../../bitmaps/sets/bitset.ts";
import type { Follower } from "../../live/feed.ts";
import type { Offers } from "../../live/studies.ts";
import { listsKey } from "../column-job.ts";
import type { AskForBits } from "./column-writer.ts";
import { MatchTable } from "./match-table.ts";
import { Matches, type Row } from "./matches.ts";

/** A column is written again after as many changes as one participant in fifty, and at least this many. */
const staleShare = 1 / 50;
const fewestStale = 1000;

/** A start waits this much longer for the columns that need slow SQL. */
const slowColumnsWithinMs = 5000;

/** Corrects a participant's bits, if nothing has overtaken the reading of their state. */
export type Correct = (number: number, offers: Offers, subject: Subject, met: readonly number[]) => void;

export interface LiveMatchesOptions {
  /** For the ids and the visible participants. */
  readonly index: BitmapIndex;
  offers(): Offers;
  readonly ask: AskForBits;
  readonly maxBytes: number;
  readonly log: Log;
}

/** Keeps the match table for as long as it fits in memory and the feed is unbroken, and finds participants in it by id. */
export class LiveMatches implements Follower {
  private matches: Matches | undefined;
  private haveStudiesChanged = false;

  constructor(private readonly options: LiveMatchesOptions) {}

  get bytes(): number {
    return this.matches?.table.bytes ?? 0;
  }

  /** How many active studies have no written column. */
  get studiesApart(): number {
    return this.matches?.columns.layout.apart.length ?? this.options.offers().all.length;
  }

  /** Missing if the participant is unknown, banned, deleted or stale, or if there is no table. */
  rowOf(participantId: string, offers: Offers): Row | undefined {
    const { matches } = this;
    if (!matches) return undefined;
    if (offers !== matches.columns.offers) matches.follow(offers);
    const number = (this.options.index.peek(directorySource.term) as Directory | undefined)?.numberOf(participantId);
    return number !== undefined && this.visible?.has(number) ? matches.rowOf(number) : undefined;
  }

  /** Call this before reading a participant's kept state. */
  beginCorrection(): Correct {
    const { matches } = this;
    const readAt = matches?.clock.now ?? 0;
    return (number, offers, subject, met) => {
      if (offers === matches?.columns.offers) matches.correct(number, readAt, subject, met);
    };
  }

  apply(changes: Changes): void {
    this.matches?.apply(changes);
    this.haveStudiesChanged ||= Boolean(changes.studies ?? changes.panelRule ?? changes.places ?? changes.filters);
  }

  reset(): void {
    this.matches?.columns.clear();
    this.matches = undefined;
  }

  /** A new study's column is asked for at once, since lists read Postgres until it has come. */
  async refresh(): Promise<void> {
    if (this.haveStudiesChanged) this.matches?.follow(this.options.offers());
    this.haveStudiesChanged = false;
  }

  /** Makes or drops the table as the memory bound requires, and asks for the columns that are due. */
  async upkeep(): Promise<void> {
    if (!(await this.loadIds())) return this.reset();
    const offers = this.options.offers();
    this.matches ??= new Matches(offers, this.options.ask, () => this.mostChanges, this.options.log);
    this.matches.follow(offers);
  }

  /** Says whether they and the table fit in memory. If not, it loads nothing. */
  async loadIds(): Promise<boolean> {
    const { index, maxBytes } = this.options;
    const work = new Work(listsKey);
    const pages = await index.using([visibleSource], work, () => this.visible?.pageCount ?? 0);
    const { all } = this.options.offers();
    const columns = all.length + all.filter(({ room }) => room).length;
    const tableBytes = Math.max(this.bytes, MatchTable.bytesFor(columns, pages));
    if (tableBytes + Directory.bytesFor(pages * pageSize) > maxBytes) return false;
    return index.using([visibleSource, directorySource], work, () => true);
  }

  /** Resolves once every study has its column, or has failed to get one. */
  async untilWritten(): Promise<void> {
    const untried = () => this.matches?.writer.untried() ?? [];
    while (untried().some(({ isSlow }) => !isSlow)) await sleep(10);
    for (const end = performance.now() + slowColumnsWithinMs; untried().length > 0 && performance.now() < end; )
      await sleep(10);
  }

  private get visible(): Bitset | undefined {
    return this.options.index.peek(visibleSource.term) as Bitset | undefined;
  }

  private get mostChanges(): number {
    return Math.max(fewestStale, staleShare * (this.visible?.pageCount ?? 0) * pageSize);
  }
}
