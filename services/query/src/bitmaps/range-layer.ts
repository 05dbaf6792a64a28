import { setImmediate as breathe } from "node:timers/promises";
import { binOf, chooseCuts, partition } from "./bins.ts";
import { Bitmap, bytesOf } from "./roaring.ts";

interface Bin {
  readonly members: Bitmap;
  /** Bounds on its values. They widen as values arrive and never narrow. */
  least: number;
  greatest: number;
}

/**
 * One value a participant, indexed so that any range costs the same few bitmap operations. Values fall into about a
 * thousand bins. A bin's number is written as two digits, and for each digit a bitmap holds everyone at or below it.
 * Only the two bins at a range's ends are checked value by value.
 */
export class RangeLayer {
  private changes = 0;
  /** Measuring a thousand bitmaps takes a millisecond, so it is not done for every few changes. */
  private measured: { readonly changes: number; readonly bytes: number } | undefined;

  private constructor(
    /** By participant number; NaN for none. */
    private values: Float64Array,
    private readonly cuts: Float64Array,
    private readonly bins: readonly Bin[],
    private readonly high: readonly Bitmap[],
    private readonly low: readonly Bitmap[],
  ) {}

  /** Pauses between steps, so that building an index of millions does not hold up other requests. */
  static async build(values: Float64Array): Promise<RangeLayer> {
    const cuts = chooseCuts(values);
    const least = new Float64Array(cuts.length).fill(Infinity);
    const greatest = new Float64Array(cuts.length).fill(-Infinity);
    const binsByNumber = new Int16Array(values.length).fill(-1);
    for (let start = 0; start < values.length; start += 2 ** 18) {
      await breathe();
      assignBins(values.subarray(start, start + 2 ** 18), cuts, binsByNumber.subarray(start), least, greatest);
    }

    const radix = Math.ceil(Math.sqrt(cuts.length));
    const grouped = async (groups: number, groupOf: (bin: number) => number): Promise<Bitmap[]> => {
      await breathe();
      return partition(
        binsByNumber,
        Int32Array.from(cuts, (_, bin) => groupOf(bin)),
        groups,
      ).map((numbers) => new Bitmap(numbers));
    };
    const members = await grouped(cuts.length, (bin) => bin);
    const high = accumulate(await grouped(Math.ceil(cuts.length / radix), (bin) => Math.floor(bin / radix)));
    const low = accumulate(await grouped(radix, (bin) => bin % radix));
    const bins = members.map((some, bin) => ({
      members: some,
      least: least[bin] as number,
      greatest: greatest[bin] as number,
    }));
    return new RangeLayer(values, cuts, bins, high, low);
  }

  valueOf(number: number): number {
    return this.values[number] ?? Number.NaN;
  }

  set(number: number, value: number): void {
    const old = this.valueOf(number);
    if (Object.is(old, value)) return;
    if (number >= this.values.length) {
      const grown = new Float64Array(Math.ceil(number * 1.1) + 1024).fill(Number.NaN);
      grown.set(this.values);
      this.values = grown;
    }
    this.values[number] = value;
    this.changes++;
    if (!Number.isNaN(old)) for (const bitmap of this.holding(binOf(this.cuts, old))) bitmap.remove(number);
    if (Number.isNaN(value)) return;
    const place = binOf(this.cuts, value);
    for (const bitmap of this.holding(place)) bitmap.add(number);
    const bin = this.bins[place] as Bin;
    [bin.least, bin.greatest] = [Math.min(bin.least, value), Math.max(bin.greatest, value)];
  }

  /** A new bitmap of those with a value from `lower` to `upper`. */
  between(lower: number, upper: number): Bitmap {
    let [first, last] = [binOf(this.cuts, lower), binOf(this.cuts, upper)];
    const inside = (value: number): boolean => value >= lower && value <= upper;
    const isWhole = (place: number): boolean =>
      (this.bins[place] as Bin).least >= lower && (this.bins[place] as Bin).greatest <= upper;
    if (first === last) return this.filtered([first], inside);
    const ends = [...(isWhole(first) ? [] : [first++]), ...(isWhole(last) ? [] : [last--])];

    const result = first > last ? new Bitmap() : this.upTo(last);
    if (first > 0 && first <= last) {
      const below = this.upTo(first - 1);
      result.andNotInPlace(below);
      below.clear();
    }
    const fromEnds = this.filtered(ends, inside);
    result.orInPlace(fromEnds);
    fromEnds.clear();
    return result;
  }

  /** A new bitmap of those with one of these values. */
  among(wanted: ReadonlySet<number>): Bitmap {
    return this.filtered(new Set([...wanted].map((value) => binOf(this.cuts, value))), (value) => wanted.has(value));
  }

  /** Adds how many of `audience` have each value. */
  tally(audience: Bitmap, counts: Map<number, number>): void {
    const add = (value: number, count: number): unknown =>
      count > 0 && counts.set(value, (counts.get(value) ?? 0) + count);
    for (const { members, least, greatest } of this.bins) {
      if (least === greatest) add(least, members.andCardinality(audience));
      else if (least < greatest) {
        const inside = Bitmap.and(members, audience);
        for (const number of inside.toUint32Array()) add(this.valueOf(number), 1);
        inside.clear();
      }
    }
  }

  /** Whether new values have crowded into one bin, so that it should be built again with new cuts. */
  get isLopsided(): boolean {
    const crowd = Math.max(20_000, this.values.length / 32);
    return (
      this.changes > crowd / 2 &&
      this.bins.some(({ members, least, greatest }) => least < greatest && members.size > crowd)
    );
  }

  bytes(): number {
    if (!this.measured || this.changes - this.measured.changes > 5000) {
      this.measured = {
        changes: this.changes,
        bytes: this.bitmaps().reduce((sum, bitmap) => sum + bytesOf(bitmap), 0),
      };
    }
    return this.measured.bytes + this.values.byteLength;
  }

  clear(): void {
    for (const bitmap of this.bitmaps()) bitmap.clear();
  }

  private bitmaps(): Bitmap[] {
    return [...this.high, ...this.low, ...this.bins.map(({ members }) => members)];
  }

  private holding(bin: number): Bitmap[] {
    const radix = this.low.length;
    return [
      (this.bins[bin] as Bin).members,
      ...this.high.slice(Math.floor(bin / radix)),
      ...this.low.slice(bin % radix),
    ];
  }

  private upTo(bin: number): Bitmap {
    const radix = this.low.length;
    const digit = Math.floor(bin / radix);
    const sameOrLower = this.high[digit] as Bitmap;
    if (bin % radix === radix - 1 || bin === this.bins.length - 1) return sameOrLower.clone();
    const result = Bitmap.and(sameOrLower, this.low[bin % radix] as Bitmap);
    return digit === 0 ? result : result.orInPlace(this.high[digit - 1] as Bitmap);
  }

  private filtered(bins: Iterable<number>, accepts: (value: number) => boolean): Bitmap {
    const result = new Bitmap();
    for (const place of bins) {
      const { members, least, greatest } = this.bins[place] as Bin;
      if (least === greatest && accepts(least)) result.orInPlace(members);
      if (least >= greatest) continue;
      const numbers = members.toUint32Array();
      let kept = 0;
      for (const number of numbers) if (accepts(this.values[number] as number)) numbers[kept++] = number;
      result.addMany(numbers.subarray(0, kept));
    }
    return result;
  }
}

function assignBins(
  values: Float64Array,
  cuts: Float64Array,
  bins: Int16Array,
  least: Float64Array,
  greatest: Float64Array,
): void {
  for (let place = 0; place < values.length; place++) {
    const value = values[place] as number;
    if (Number.isNaN(value)) continue;
    const bin = binOf(cuts, value);
    bins[place] = bin;
    if (value < (least[bin] as number)) least[bin] = value;
    if (value > (greatest[bin] as number)) greatest[bin] = value;
  }
}

function accumulate(bitmaps: Bitmap[]): Bitmap[] {
  for (let place = 1; place < bitmaps.length; place++) bitmaps[place]?.orInPlace(bitmaps[place - 1] as Bitmap);
  return bitmaps;
}
