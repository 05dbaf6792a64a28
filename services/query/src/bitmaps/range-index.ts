import type { RangeLeaf, ValuesLeaf } from "@eligo/audience-compiler";
import { addTo } from "@eligo/schema";
import type { Bitset } from "./bitset.ts";
import { type Pairs, takeLayer } from "./pairs.ts";
import { RangeLayer } from "./range-layer.ts";

/** Fewer values than this are quicker to walk than to index. */
const smallestLayer = 5000;
const mostLayers = 8;

type Range = Pick<RangeLeaf, "lower" | "upper">;

const isSame = (a: Range, b: Range): boolean => a.lower === b.lower && a.upper === b.upper;

/** Every participant's numbers or dates for one filter. Their first value is in the first layer, and so on. */
export class RangeIndex {
  private spilledSinceBuild = 0;
  /** A range that keeps being asked for, such as the activity window, is kept ready and live. */
  private favourite: { readonly range: Range; readonly members: Bitset } | undefined;
  private streak: { readonly range: Range; times: number } | undefined;

  private constructor(
    private readonly layers: readonly RangeLayer[],
    /** The values of the few who have more than there are layers. */
    private readonly spilled: Map<number, readonly number[]>,
  ) {}

  /** `numbers` and `values` pair up, in any order. */
  static async build(numbers: Uint32Array, values: Float64Array): Promise<RangeIndex> {
    const layers: RangeLayer[] = [];
    let rest: Pairs = { numbers, values };
    do {
      const [taken, left] = await takeLayer(rest);
      layers.push(await RangeLayer.build(taken.numbers, taken.values));
      rest = left;
    } while (rest.numbers.length >= smallestLayer && layers.length < mostLayers);
    const spilled = new Map<number, number[]>();
    for (const [place, number] of rest.numbers.entries()) addTo(spilled, number, rest.values[place] as number);
    return new RangeIndex(layers, spilled);
  }

  set(number: number, values: readonly number[]): void {
    for (const [place, layer] of this.layers.entries()) layer.set(number, values[place] ?? Number.NaN);
    if (values.length <= this.layers.length) this.spilled.delete(number);
    else {
      this.spilled.set(number, values.slice(this.layers.length));
      this.spilledSinceBuild++;
    }
    if (!this.favourite) return;
    const { range, members } = this.favourite;
    if (values.some((value) => value >= range.lower && value <= range.upper)) members.add(number);
    else members.remove(number);
  }

  /** The range's members if they are kept ready. They stay this index's own, and are good until `chooseFavourite`. */
  ready(range: Range): Bitset | undefined {
    if (this.favourite && isSame(this.favourite.range, range)) return this.favourite.members;
    if (this.streak && isSame(this.streak.range, range)) this.streak.times++;
    else this.streak = { range, times: 1 };
    return undefined;
  }

  chooseFavourite(): void {
    if (!this.streak || this.streak.times < 3) return;
    this.favourite?.members.clear();
    this.favourite = { range: this.streak.range, members: this.between(this.streak.range) };
    this.streak = undefined;
  }

  /** A new set. */
  between({ lower, upper }: Range): Bitset {
    return this.union(
      (layer) => layer.between(lower, upper),
      (value) => value >= lower && value <= upper,
    );
  }

  /** A new set. */
  among({ values, every }: Pick<ValuesLeaf, "values" | "every">): Bitset {
    const [first, ...others] = every ? [...values].map((value) => new Set([value])) : [values];
    const withAny = (some: ReadonlySet<number>): Bitset =>
      this.union(
        (layer) => layer.among(some),
        (value) => some.has(value),
      );
    const members = withAny(first as ReadonlySet<number>);
    for (const other of others) {
      if (members.size === 0) break;
      const also = withAny(other);
      members.assign("and", members, also);
      also.clear();
    }
    return members;
  }

  tally(audience: Bitset): Map<number, number> {
    const counts = new Map<number, number>();
    for (const layer of this.layers) layer.tally(audience, counts);
    for (const [number, values] of this.spilled) {
      if (audience.has(number)) for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
    }
    return counts;
  }

  /** Still right, but slower than a new build would be. */
  get isWorn(): boolean {
    const spillsOften =
      this.layers.length < mostLayers && Math.min(this.spilledSinceBuild, this.spilled.size) > 4 * smallestLayer;
    return spillsOften || this.layers.some((layer) => layer.isWorn);
  }

  bytes(): number {
    return this.layers.reduce(
      (sum, layer) => sum + layer.bytes(),
      this.spilled.size * 120 + (this.favourite?.members.bytes() ?? 0),
    );
  }

  clear(): void {
    for (const layer of this.layers) layer.clear();
    this.favourite?.members.clear();
  }

  private union(ofLayer: (layer: RangeLayer) => Bitset, accepts: (value: number) => boolean): Bitset {
    const [members, ...others] = this.layers.map(ofLayer) as [Bitset, ...Bitset[]];
    for (const other of others) members.absorb(other);
    for (const [number, values] of this.spilled) if (values.some(accepts)) members.add(number);
    return members;
  }
}
