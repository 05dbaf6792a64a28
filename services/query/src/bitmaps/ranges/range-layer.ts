import { firstIndex } from "@eligo/schema";
import type { SortedPage } from "@eligo/stored-sets";
import { or, pageBytes, xor, zeroPage } from "../memory/kernels.ts";
import { clearPage, copyPage, flipBits, givePage, setBits, sparePage, takePage } from "../memory/pages.ts";

/**
 * One page of participants in order of value, indexed so that any range costs about the same. After about `tierSize`
 * participants there is a tier: the bits of everyone before it. Suppose there are tiers at 0, 1,000, 2,000 and 3,000, and
 * the ages 26 to 35 run from the 900th participant to the 2,100th. The difference of the tiers at 1,000 and 2,000 is
 * nearly that range, and flipping the bits of the hundred participants at either end makes it exact.
 */
export class RangeLayer {
  /** The index in `sorted.offsets` of each tier, and the address of its bits. */
  private readonly tierIndexes: number[] = [0];
  private readonly tierPages: number[] = [zeroPage];

  /** With tiers, nobody may be in `sorted` twice. An infinite `tierSize` gives none, and a range then costs a step for each member. */
  constructor(
    readonly sorted: SortedPage,
    private readonly tierSize: number,
  ) {
    const { ends } = sorted;
    for (let value = 0; Number.isFinite(tierSize) && value < ends.length; value++) {
      // A common value gets a tier on either side, so its participants are never flipped.
      const nextEnd = value + 1 < ends.length ? (ends[value + 1] as number) : Infinity;
      if (nextEnd - (this.tierIndexes.at(-1) as number) > tierSize) this.addTier(ends[value] as number);
    }
  }

  /** The address of the bits of everyone in the last tier, which is the whole layer if it has tiers. */
  get everyone(): number {
    return this.tierPages.at(-1) as number;
  }

  /** The index of the first participant whose value is at least this one. */
  startOf(value: number): number {
    const { values } = this.sorted;
    return this.indexAt(firstIndex(values.length, (index) => (values[index] as number) >= value));
  }

  /** The index after the last participant whose value is at most this one. */
  endOf(value: number): number {
    const { values } = this.sorted;
    return this.indexAt(firstIndex(values.length, (index) => (values[index] as number) > value));
  }

  /** Makes the page `into` hold exactly the participants between two indexes. */
  write(start: number, end: number, into: number): void {
    const { offsets } = this.sorted;
    const low = this.nearestTier(start);
    const high = this.nearestTier(end);
    if (low === high) {
      clearPage(into);
      setBits(into, offsets, start, end);
      return;
    }
    xor(into, this.tierPages[low] as number, this.tierPages[high] as number);
    const lowIndex = this.tierIndexes[low] as number;
    const highIndex = this.tierIndexes[high] as number;
    flipBits(into, offsets, Math.min(start, lowIndex), Math.max(start, lowIndex));
    flipBits(into, offsets, Math.min(end, highIndex), Math.max(end, highIndex));
  }

  /** Adds the participants between two indexes to the page `into`. */
  add(start: number, end: number, into: number): void {
    if (end - start <= this.tierSize) {
      setBits(into, this.sorted.offsets, start, end);
      return;
    }
    this.write(start, end, sparePage);
    or(into, into, sparePage);
  }

  bytes(): number {
    const { values, ends, offsets } = this.sorted;
    return 500 + values.byteLength + ends.byteLength + offsets.byteLength + (this.tierPages.length - 1) * pageBytes;
  }

  free(): void {
    for (const address of this.tierPages.splice(1)) givePage(address);
  }

  private addTier(index: number): void {
    const address = takePage();
    copyPage(address, this.everyone);
    setBits(address, this.sorted.offsets, this.tierIndexes.at(-1) as number, index);
    this.tierIndexes.push(index);
    this.tierPages.push(address);
  }

  /** Where the participants with the nth value start. */
  private indexAt(nth: number): number {
    return nth === 0 ? 0 : (this.sorted.ends[nth - 1] as number);
  }

  private nearestTier(index: number): number {
    const indexes = this.tierIndexes;
    const next = firstIndex(indexes.length, (tier) => (indexes[tier] as number) > index);
    const isNextNearer =
      next < indexes.length && (indexes[next] as number) - index < index - (indexes[next - 1] as number);
    return isNextNearer ? next : next - 1;
  }
}
