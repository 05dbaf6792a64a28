import type { RangeLeaf, ValuesLeaf } from "@eligo/audience-compiler";
import { addTo } from "@eligo/schema";
import { RangeLayer } from "./range-layer.ts";
import { type Bitmap, bytesOf } from "./roaring.ts";

/** Fewer values than this are quicker to walk than to index. */
const smallestLayer = 5000;
const mostLayers = 8;
const rememberedRanges = 12;

interface Remembered {
  readonly lower: number;
  readonly upper: number;
  readonly members: Bitmap;
}

/** Every participant's numbers or dates for one filter. Their first value is in the first layer, and so on. */
export class RangeIndex {
  /** Recent ranges, kept live, the oldest use first. Nearly every audience has the same activity window. */
  private readonly recent = new Map<string, Remembered>();
  private spilledSinceBuild = 0;

  private constructor(
    private readonly layers: readonly RangeLayer[],
    /** The values of the few who have more than there are layers. */
    private readonly spilled: Map<number, readonly number[]>,
  ) {}

  /** `numbers` and `values` pair up, in any order. */
  static async build(numbers: Uint32Array, values: Float64Array): Promise<RangeIndex> {
    const layers: RangeLayer[] = [];
    let rest = { numbers, values };
    do {
      const { column, ...more } = takeLayer(rest.numbers, rest.values);
      layers.push(await RangeLayer.build(column));
      rest = more;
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
    for (const { lower, upper, members } of this.recent.values()) {
      if (values.some((value) => value >= lower && value <= upper)) members.add(number);
      else members.remove(number);
    }
  }

  /** A bitmap that stays this index's own, and is good until `forgetOldRanges`. Missing when there is no room for it. */
  remembered(leaf: RangeLeaf): Bitmap | undefined {
    const key = `${leaf.lower} ${leaf.upper}`;
    let range = this.recent.get(key);
    if (!range && this.recent.size >= 2 * rememberedRanges) return undefined;
    range ??= { lower: leaf.lower, upper: leaf.upper, members: this.between(leaf) };
    this.recent.delete(key);
    this.recent.set(key, range);
    return range.members;
  }

  forgetOldRanges(): void {
    for (const [key, { members }] of this.recent) {
      if (this.recent.size <= rememberedRanges) break;
      members.clear();
      this.recent.delete(key);
    }
  }

  /** A new bitmap. */
  between({ lower, upper }: RangeLeaf): Bitmap {
    return this.union(
      (layer) => layer.between(lower, upper),
      (value) => value >= lower && value <= upper,
    );
  }

  /** A new bitmap. */
  among({ values, every }: ValuesLeaf): Bitmap {
    const members = this.union(
      (layer) => layer.among(values),
      (value) => values.has(value),
    );
    if (!every) return members;
    const lacksOne = (number: number): boolean =>
      this.valuesOf(number).filter((value) => values.has(value)).length < values.size;
    return members.removeMany(members.toUint32Array().filter(lacksOne));
  }

  tally(audience: Bitmap): Map<number, number> {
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
    return spillsOften || this.layers.some((layer) => layer.isLopsided);
  }

  bytes(): number {
    const ranges = [...this.recent.values()].reduce((sum, { members }) => sum + bytesOf(members), 0);
    return this.layers.reduce((sum, layer) => sum + layer.bytes(), ranges + this.spilled.size * 120);
  }

  clear(): void {
    for (const layer of this.layers) layer.clear();
    for (const { members } of this.recent.values()) members.clear();
  }

  private valuesOf(number: number): number[] {
    return [...this.layers.map((layer) => layer.valueOf(number)), ...(this.spilled.get(number) ?? [])];
  }

  private union(ofLayer: (layer: RangeLayer) => Bitmap, accepts: (value: number) => boolean): Bitmap {
    const [members, ...others] = this.layers.map(ofLayer) as [Bitmap, ...Bitmap[]];
    for (const other of others) {
      members.orInPlace(other);
      other.clear();
    }
    for (const [number, values] of this.spilled) if (values.some(accepts)) members.add(number);
    return members;
  }
}

/** One value for each participant, by number, and the pairs that are left over. */
function takeLayer(
  numbers: Uint32Array,
  values: Float64Array,
): { column: Float64Array; numbers: Uint32Array; values: Float64Array } {
  let highest = 0;
  for (let place = 0; place < numbers.length; place++) highest = Math.max(highest, numbers[place] as number);
  const column = new Float64Array(highest + 1).fill(Number.NaN);
  let left = 0;
  for (let place = 0; place < numbers.length; place++) {
    const [number, value] = [numbers[place] as number, values[place] as number];
    if (Number.isNaN(column[number])) column[number] = value;
    else {
      numbers[left] = number;
      values[left++] = value;
    }
  }
  return { column, numbers: numbers.subarray(0, left), values: values.subarray(0, left) };
}
