import { setImmediate as breathe } from "node:timers/promises";
import { firstPlace } from "@eligo/schema";
import { Bin } from "./bin.ts";
import { Bitset } from "./bitset.ts";
import { binOf, chooseCuts } from "./cuts.ts";
import { inSlices } from "./slices.ts";

/** A tier holds this share of all participants. Flipping a quarter of that costs about as much as reading a bitset. */
const tierShare = 1 / 64;
const smallestTier = 4096;
const binsInTier = 16;

/** Everyone in the bins before `bin`. */
interface Tier {
  readonly bin: number;
  readonly below: Bitset;
}

/**
 * One value a participant, indexed so that any range costs about the same. Values fall into up to about a thousand
 * bins, and every sixteen or so begin a tier. A range is the difference of the two tiers nearest its ends, with the
 * bins in between flipped. Only the two bins at its very ends are checked value by value.
 */
export class RangeLayer {
  private readonly builtSize: number;

  private constructor(
    private readonly cuts: Float64Array,
    private readonly bins: readonly Bin[],
    /** The first is at bin 0, and the last is past all bins. */
    private readonly tiers: readonly Tier[],
    private readonly tierSize: number,
  ) {
    this.builtSize = this.sizeOf(0, bins.length);
  }

  /** `numbers` is ascending. */
  static async build(numbers: Uint32Array, values: Float64Array): Promise<RangeLayer> {
    const tierSize = Math.max((numbers.at(-1) ?? 0) * tierShare, smallestTier);
    const cuts = chooseCuts(values, tierSize / binsInTier);
    const bins = await fillBins(cuts, numbers, values);
    const tiers: Tier[] = [{ bin: 0, below: new Bitset() }];
    let [below, gathered] = [new Bitset(), 0];
    for (const [place, { members }] of bins.entries()) {
      below.addMany(members);
      gathered += members.length;
      // A large bin is a tier of its own, so it is never flipped.
      if (gathered > 0 && gathered + (bins[place + 1]?.size ?? 0) > tierSize && place + 1 < bins.length) {
        tiers.push({ bin: place + 1, below });
        [below, gathered] = [below.copy(), 0];
        await breathe();
      }
    }
    return new RangeLayer(cuts, bins, [...tiers, { bin: bins.length, below }], tierSize);
  }

  /** NaN for none. */
  set(number: number, value: number): void {
    const { tiers, bins } = this;
    const from = firstPlace(tiers.length, (tier) => (tiers[tier] as Tier).below.has(number));
    if (from < tiers.length) {
      let bin = (tiers[from - 1] as Tier).bin;
      while (!(bins[bin] as Bin).remove(number)) bin++;
    }
    const bin = Number.isNaN(value) ? bins.length : binOf(this.cuts, value);
    bins[bin]?.add(number, value);
    const to = this.tierAfter(bin);
    for (let tier = from; tier < to; tier++) tiers[tier]?.below.remove(number);
    for (let tier = to; tier < from; tier++) tiers[tier]?.below.add(number);
  }

  /** A new set of those with a value from `lower` to `upper`. */
  between(lower: number, upper: number): Bitset {
    const isWhole = (place: number): boolean =>
      (this.bins[place] as Bin).least >= lower && (this.bins[place] as Bin).greatest <= upper;
    const [first, last] = [binOf(this.cuts, lower), binOf(this.cuts, upper)];
    const result = this.wholeBins(isWhole(first) ? first : first + 1, isWhole(last) ? last + 1 : last);
    for (const end of first === last ? [first] : [first, last]) {
      if (!isWhole(end)) this.bins[end]?.selectBetween(lower, upper, result);
    }
    return result;
  }

  /** A new set of those with one of these values. */
  among(wanted: ReadonlySet<number>): Bitset {
    const result = new Bitset();
    for (const place of new Set([...wanted].map((value) => binOf(this.cuts, value)))) {
      const bin = this.bins[place] as Bin;
      if (bin.isMixed || bin.size < this.tierSize) bin.selectAmong(wanted, result);
      else if (wanted.has(bin.least)) result.absorb(this.wholeBins(place, place + 1));
    }
    return result;
  }

  /** Adds how many of `audience` have each value. */
  tally(audience: Bitset, counts: Map<number, number>): void {
    for (const bin of this.bins) bin.tally(audience, counts);
  }

  /** Whether it has outgrown its tiers, or new values have crowded into one bin, so that it should be built again. */
  get isWorn(): boolean {
    const crowd = Math.max(20_000, 2 * this.tierSize);
    const hasOutgrown = this.sizeOf(0, this.bins.length) > 4 * this.builtSize + crowd;
    return hasOutgrown || this.bins.some(({ size, isMixed }) => isMixed && size > crowd);
  }

  bytes(): number {
    return [...this.bins, ...this.tiers.map(({ below }) => below)].reduce((sum, part) => sum + part.bytes(), 0);
  }

  clear(): void {
    for (const { below } of this.tiers) below.clear();
  }

  /** A new set of those in the bins from `start` up to, but not including, `end`. */
  private wholeBins(start: number, end: number): Bitset {
    const result = new Bitset();
    if (start >= end) return result;
    const [low, high] = [this.nearestTier(start), this.nearestTier(end)];
    if (low === high) return this.flip(result, start, end);
    result.assign("xor", low.below, high.below);
    return this.flip(this.flip(result, low.bin, start), high.bin, end);
  }

  private flip(bits: Bitset, a: number, b: number): Bitset {
    for (let bin = Math.min(a, b); bin < Math.max(a, b); bin++) bits.flipMany((this.bins[bin] as Bin).members);
    return bits;
  }

  /** The one with the fewest participants between it and the start of a bin. */
  private nearestTier(bin: number): Tier {
    const next = this.tierAfter(bin);
    const [before, after] = [this.tiers[next - 1] as Tier, this.tiers[next]];
    return after && this.sizeOf(bin, after.bin) < this.sizeOf(before.bin, bin) ? after : before;
  }

  /** The place of the first tier that holds a bin. */
  private tierAfter(bin: number): number {
    return firstPlace(this.tiers.length, (tier) => (this.tiers[tier] as Tier).bin > bin);
  }

  private sizeOf(start: number, end: number): number {
    let size = 0;
    for (let bin = start; bin < end; bin++) size += (this.bins[bin] as Bin).size;
    return size;
  }
}

async function fillBins(cuts: Float64Array, numbers: Uint32Array, values: Float64Array): Promise<Bin[]> {
  const binOfEach = new Uint16Array(values.length);
  const sizes = new Int32Array(cuts.length);
  await inSlices(values.length, (start, end) => {
    for (let place = start; place < end; place++) {
      const bin = binOf(cuts, values[place] as number);
      binOfEach[place] = bin;
      (sizes[bin] as number)++;
    }
  });
  const bins = Array.from(sizes, (size) => new Bin(size));
  await inSlices(values.length, (start, end) => {
    for (let place = start; place < end; place++)
      (bins[binOfEach[place] as number] as Bin).add(numbers[place] as number, values[place] as number);
  });
  return bins;
}
