import { type Condition, ConditionTable, matches, type Subject } from "@eligo/audience-compiler";
import type { ListedOffer, Offers } from "../live/studies.ts";

/** Testing this many studies one by one takes about as long as testing a thousand in a table. */
export const mostTestedAlone = 64;

/**
 * Tests a participant against every offer. A table of conditions takes some milliseconds to make, so it stays while
 * studies come and go, and the newer ones are tested one by one until there are too many of those.
 */
export class OfferTests {
  private table = new ConditionTable([]);
  /** The place of each condition in the table. */
  private places = new WeakMap<Condition, number>();
  private tableSize = 0;
  private offers: Offers | undefined;
  /** For each place in the table, the index of the offer that has that condition, or -1. */
  private indexes = new Int32Array(0);
  private newer: number[] = [];

  /** The indexes of the offers whose condition the subject meets, ascending. */
  metBy(subject: Subject, offers: Offers): number[] {
    this.follow(offers);
    const met = this.table.metBy(subject).map((place) => this.indexes[place] as number);
    for (const index of this.newer) if (matches((offers.all[index] as ListedOffer).condition, subject)) met.push(index);
    return met.filter((index) => index >= 0).sort((a, b) => a - b);
  }

  follow(offers: Offers): void {
    if (offers === this.offers) return;
    this.offers = offers;
    const conditions = offers.all.map(({ condition }) => condition);
    const tabled = conditions.filter((condition) => this.places.has(condition)).length;
    // A table also keeps the conditions of closed studies in memory, so those count too.
    if (Math.max(conditions.length, this.tableSize) - tabled > mostTestedAlone) {
      this.table = new ConditionTable(conditions);
      this.places = new WeakMap(conditions.map((condition, place) => [condition, place]));
      this.tableSize = conditions.length;
    }
    this.indexes = new Int32Array(this.tableSize).fill(-1);
    this.newer = [];
    for (const [index, condition] of conditions.entries()) {
      const place = this.places.get(condition);
      if (place === undefined || this.indexes[place] !== -1) this.newer.push(index);
      else this.indexes[place] = index;
    }
  }
}
