import { setImmediate as breathe } from "node:timers/promises";
import { firstPlace } from "@eligo/schema";
import { Bin } from "./bin.ts";
import { Bitset, emptySet } from "./bitset.ts";
import { binOf, chooseCuts, partition } from "./cuts.ts";

const valuesBetweenPauses = 2 ** 18;

/** From this size, a bin is quicker to cut out of the digits than to list. */
const largeBin = 20_000;

/**
 * One value a participant, indexed so that any range costs the same few bitmap operations. Values fall into up to
 * about a thousand bins. A bin's number is written as two digits, and for each digit a bitmap holds everyone at or
 * below it. Only the two bins at a range's ends are checked value by value.
 */
export class RangeLayer {
  private changes = 0;
  /** Measuring a thousand bitmaps takes a millisecond, so it is not done for every few changes. */
  private measured: { readonly changes: number; readonly bytes: number } | undefined;

  private constructor(
    private readonly cuts: Float64Array,
    private readonly bins: readonly Bin[],
    private readonly high: readonly Bitset[],
    private readonly low: readonly Bitset[],
  ) {}

  /** `numbers` is ascending. It pauses between steps, so that indexing millions does not hold up other requests. */
  static async build(numbers: Uint32Array, values: Float64Array): Promise<RangeLayer> {
    const cuts = chooseCuts(values);
    const binOfEach = new Uint16Array(values.length);
    for (let start = 0; start < values.length; start += valuesBetweenPauses) {
      await breathe();
      assignBins(values.subarray(start, start + valuesBetweenPauses), cuts, binOfEach.subarray(start));
    }

    const grouped = async <Items extends Uint32Array | Float64Array>(
      items: Items,
      groups: number,
      groupOf: (bin: number) => number,
    ): Promise<Items[]> => {
      await breathe();
      return partition(
        items,
        binOfEach,
        Int32Array.from(cuts, (_, bin) => groupOf(bin)),
        groups,
      );
    };
    const radix = Math.ceil(Math.sqrt(cuts.length));
    const high = accumulate(await grouped(numbers, Math.ceil(cuts.length / radix), (bin) => Math.floor(bin / radix)));
    const low = accumulate(await grouped(numbers, radix, (bin) => bin % radix));
    const valuesByBin = await grouped(values, cuts.length, (bin) => bin);
    const bins = (await grouped(numbers, cuts.length, (bin) => bin)).map(
      (some, bin) => new Bin(some, valuesByBin[bin] as Float64Array),
    );
    return new RangeLayer(cuts, bins, high, low);
  }

  /** NaN for none. */
  valueOf(number: number): number {
    return this.bins[this.binHolding(number)]?.valueOf(number) ?? Number.NaN;
  }

  set(number: number, value: number): void {
    this.changes++;
    const old = this.binHolding(number);
    if (old >= 0) {
      this.bins[old]?.remove(number);
      for (const bitmap of this.digitsFrom(old)) bitmap.remove(number);
    }
    if (Number.isNaN(value)) return;
    const bin = binOf(this.cuts, value);
    this.bins[bin]?.add(number, value);
    for (const bitmap of this.digitsFrom(bin)) bitmap.add(number);
  }

  /** A new set of those with a value from `lower` to `upper`. */
  between(lower: number, upper: number): Bitset {
    const isWhole = (place: number): boolean =>
      (this.bins[place] as Bin).least >= lower && (this.bins[place] as Bin).greatest <= upper;
    const [first, last] = [binOf(this.cuts, lower), binOf(this.cuts, upper)];
    const result = this.wholeBins(isWhole(first) ? first : first + 1, isWhole(last) ? last : last - 1);
    for (const end of first === last ? [first] : [first, last]) {
      if (!isWhole(end)) this.bins[end]?.select((value) => value >= lower && value <= upper, result);
    }
    return result;
  }

  /** A new set of those with one of these values. */
  among(wanted: ReadonlySet<number>): Bitset {
    const result = new Bitset();
    for (const place of new Set([...wanted].map((value) => binOf(this.cuts, value)))) {
      const bin = this.bins[place] as Bin;
      if (bin.isMixed || bin.members.size < largeBin) bin.select((value) => wanted.has(value), result);
      else if (wanted.has(bin.least)) result.absorb(this.wholeBins(place, place));
    }
    return result;
  }

  /** Adds how many of `audience` have each value. */
  tally(audience: Bitset, counts: Map<number, number>): void {
    for (const bin of this.bins) bin.tally(audience, counts);
  }

  /** Whether new values have crowded into one bin, so that it should be built again with new cuts. */
  get isLopsided(): boolean {
    const crowd = Math.max(largeBin, (this.high.at(-1) as Bitset).size / 32);
    return this.changes > crowd / 2 && this.bins.some(({ members, isMixed }) => isMixed && members.size > crowd);
  }

  bytes(): number {
    if (!this.measured || this.changes - this.measured.changes > 5000) {
      const sizes = [...this.high, ...this.low, ...this.bins].map((part) => part.bytes());
      this.measured = { changes: this.changes, bytes: sizes.reduce((sum, size) => sum + size) };
    }
    return this.measured.bytes;
  }

  clear(): void {
    for (const bitmap of [...this.high, ...this.low, ...this.bins.map(({ members }) => members)]) bitmap.clear();
  }

  /** -1 if the participant has no value. */
  private binHolding(number: number): number {
    const digitIn = (digits: readonly Bitset[]): number =>
      firstPlace(digits.length, (digit) => (digits[digit] as Bitset).has(number));
    const high = digitIn(this.high);
    return high === this.high.length ? -1 : high * this.low.length + digitIn(this.low);
  }

  private digitsFrom(bin: number): Bitset[] {
    const radix = this.low.length;
    return [...this.high.slice(Math.floor(bin / radix)), ...this.low.slice(bin % radix)];
  }

  /** Those at or below a bin are in (same or lower high digit, and low digit) or lower high digit. */
  private wholeBins(first: number, last: number): Bitset {
    const result = new Bitset();
    if (first > last) return result;
    const radix = this.low.length;
    const upTo = (bin: number): [Bitset, Bitset, Bitset] => {
      const digit = Math.floor(bin / radix);
      const high = this.high[digit] as Bitset;
      if (bin % radix === radix - 1 || bin === this.bins.length - 1) return [high, high, emptySet];
      return [high, this.low[bin % radix] as Bitset, digit === 0 ? emptySet : (this.high[digit - 1] as Bitset)];
    };
    result.assign("andOr", ...upTo(last));
    return first === 0 ? result : result.assign("withoutAndOr", ...upTo(first - 1), result);
  }
}

function assignBins(values: Float64Array, cuts: Float64Array, bins: Uint16Array): void {
  for (let place = 0; place < values.length; place++) bins[place] = binOf(cuts, values[place] as number);
}

function accumulate(groups: readonly Uint32Array[]): Bitset[] {
  let below = emptySet;
  return groups.map((numbers) => {
    below = new Bitset().assign("or", below, below).addMany(numbers);
    return below;
  });
}
