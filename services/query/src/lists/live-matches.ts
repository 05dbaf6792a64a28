import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { directorySource, type Subject, visibleSource } from "@eligo/audience-compiler";
import { isFull } from "@eligo/eligibility";
import type { Changes } from "@eligo/schema";
import { pageSize } from "@eligo/stored-sets";
import type { BitmapIndex } from "../bitmaps/bitmap-index.ts";
import { Directory } from "../bitmaps/ids/directory.ts";
import { Bitset } from "../bitmaps/sets/bitset.ts";
import type { Engines } from "../engines/engines.ts";
import type { Follower } from "../live/feed.ts";
import type { ListedOffer, Offers } from "../live/studies.ts";
import { type Column, Columns } from "./columns.ts";
import { isSet, MatchTable } from "./match-table.ts";

/** Everyone's bits are worked out again once one participant in fifty is stale, and at least this many are. */
const staleShare = 1 / 50;
const fewestStale = 1000;

/** A participant whose kept state is being read, because their bits cannot be used. */
export interface Correction {
  readonly number: number;
}

/**
 * Which active studies' conditions each participant meets, so that a list needs nothing from Postgres. The bitmap
 * engine works out a study's bits for everyone when it is published. A participant whom the feed then names in a set that
 * some study depends on is stale: their next list is made from their kept state, and corrects their bits.
 */
export class LiveMatches implements Follower {
  private readonly table = new MatchTable();
  private columns: Columns | undefined;
  private offers: Offers | undefined;
  private readonly stale = new Bitset();
  /** Those who were stale when everyone's bits began to be worked out again. They stay so until that is finished. */
  private readonly formerlyStale = new Bitset();
  /** The corrections under way that no change has overtaken. */
  private readonly corrections = new Map<number, Correction>();
  private staleCount = 0;
  /** Stays set if that fails half-way, so that it is done again. */
  private isRenewing = false;
  private accountedBytes = 0;

  constructor(
    private readonly index: BitmapIndex,
    private readonly engines: Engines,
    private readonly maxBytes: number,
  ) {}

  /**
   * The indexes of the offers whose condition a participant meets and whose quotas have room for them, or else what to
   * pass to `correct`, if anything.
   */
  lookUp(participantId: string, offers: Offers): number[] | Correction | undefined {
    const { columns } = this;
    if (columns?.offers !== offers || !columns.isReady) return undefined;
    const number = (this.index.peek(directorySource.term) as Directory | undefined)?.numberOf(participantId);
    const visible = this.index.peek(visibleSource.term) as Bitset | undefined;
    if (number === undefined || !visible?.has(number)) return undefined;
    if (this.stale.has(number) || this.formerlyStale.has(number)) {
      const correction = { number };
      this.corrections.set(number, correction);
      return correction;
    }
    const row = this.table.readRow(number);
    const { indexes } = columns;
    const met: number[] = [];
    for (let index = 0; index < indexes.length; index++) {
      if (!isSet(row, indexes[index] as number)) continue;
      const offer = offers.all[index] as ListedOffer;
      if (offer.room) {
        if (isFull(offer)) continue;
        const room = columns.indexOfRoom(offer.room);
        if (room === undefined) return undefined;
        if (!isSet(row, room)) continue;
      }
      met.push(index);
    }
    return met;
  }

  /** `subject` was read after `lookUp` gave the correction, and meets the conditions of the offers in `met`. */
  correct(correction: Correction, offers: Offers, met: readonly number[], subject: Subject): void {
    const { columns } = this;
    const { number } = correction;
    if (this.corrections.get(number) !== correction) return;
    this.corrections.delete(number);
    // A column that is being written may get the bits of a `TEXT` criterion that was looked up before their latest response.
    if (columns?.offers !== offers || this.isRenewing || columns.hasUnwrittenRoom) return;
    this.table.writeRow(number, columns.setFor(subject, met));
    if (this.stale.has(number)) this.staleCount--;
    this.stale.remove(number);
  }

  apply({ added = [], removed = [], measured = [], created = [] }: Changes): void {
    const { columns } = this;
    if (!columns) return;
    for (const number of created) this.markStale(number);
    for (const sets of [added, removed]) {
      for (const [term, numbers] of sets)
        if (columns.dependOn(term)) for (const number of numbers) this.markStale(number);
    }
    for (const [term, pairs] of measured)
      if (columns.dependOn(term)) for (const [number] of pairs) this.markStale(number);
  }

  reset(): void {
    this.offers = undefined;
    this.dropColumns();
  }

  /** Works out the bits of new studies, and everyone's if many are stale. Calls must not overlap. */
  async update(offers: Offers, signal: AbortSignal): Promise<void> {
    if (offers.all.length === 0) return this.reset();
    if (offers !== this.offers) await this.follow(offers);
    const { columns } = this;
    if (!columns) return;
    columns.followRooms();
    const needed = [visibleSource, directorySource];
    if (!this.index.holds(needed)) await this.index.using(needed, () => {});
    const isRenewal = this.isRenewing || this.staleCount >= Math.max(fewestStale, staleShare * this.table.participants);
    this.isRenewing = isRenewal;
    if (isRenewal) {
      this.staleCount = 0;
      this.formerlyStale.assign("or", this.formerlyStale, this.stale);
      this.stale.free();
    }
    for (const column of columns.all.filter(({ isWritten }) => isRenewal || !isWritten)) {
      await this.index.giveWay();
      if (signal.aborted || !(await this.write(columns, column))) return;
    }
    this.formerlyStale.free();
    this.isRenewing = false;
  }

  private async follow(offers: Offers): Promise<void> {
    const pages = await this.index.using([visibleSource], (loaded) => (loaded(visibleSource.term) as Bitset).pageCount);
    const hasRoom =
      MatchTable.bytesFor(offers.all.length, pages) + Directory.bytesFor(pages * pageSize) <= this.maxBytes;
    const columns = hasRoom ? Columns.for(offers, this.table, this.columns) : undefined;
    this.offers = offers;
    this.corrections.clear();
    if (columns) this.columns = columns;
    else this.dropColumns();
  }

  /** Says whether these are still the present columns. */
  private async write(columns: Columns, column: Column): Promise<boolean> {
    const pages = (this.index.peek(visibleSource.term) as Bitset | undefined)?.pageCount ?? 0;
    while (this.columns === columns && this.table.growTowards(column.index, pages)) await yieldToEventLoop();
    const bitmaps = await this.engines.planBitmaps([column.condition], {});
    const isWritten = await bitmaps?.run(async (view) => {
      if (this.columns !== columns) return true;
      view.forEachPage(column.condition, (page, bits) => this.table.writePage(column.index, page, bits));
      columns.markWritten(column);
      return true;
    });
    if (!isWritten || this.table.bytes() > this.maxBytes) this.dropColumns();
    this.account();
    return this.columns === columns;
  }

  private markStale(number: number): void {
    if (!this.stale.has(number)) this.staleCount++;
    this.stale.add(number);
    this.corrections.delete(number);
  }

  private dropColumns(): void {
    this.columns = undefined;
    this.staleCount = 0;
    this.isRenewing = false;
    this.corrections.clear();
    for (const bits of [this.table, this.stale, this.formerlyStale]) bits.free();
    this.account();
  }

  private account(): void {
    const bytes = this.table.bytes();
    this.index.account(bytes - this.accountedBytes);
    this.accountedBytes = bytes;
  }
}
