import { type SortedPage, withValues } from "@eligo/stored-sets";
import { zeroPage } from "../memory/kernels.ts";
import { Shared } from "../memory/ownership.ts";
import { clearBit, clearPage, hasBit, setBit } from "../memory/pages.ts";
import { layersOf } from "./layers.ts";
import type { RangeLayer } from "./range-layer.ts";

/** Every read goes through the recent changes, and building the page again takes about half a millisecond. */
const mostRecent = 128;

/** The part of a page that never changes, so that copies can share it. */
class Built {
  readonly layers: readonly RangeLayer[];

  constructor(
    readonly sorted: SortedPage,
    readonly tierSize: number,
  ) {
    this.layers = layersOf(sorted, tierSize);
  }

  free(): void {
    for (const layer of this.layers) layer.free();
  }
}

/** One page of a filter's numbers or dates: an index that never changes, and the few changes since it was built. */
export class RangePage {
  /** These two pair up, with an entry for each value that a changed participant now has, or NaN if they have none. */
  private recentOffsets: number[] = [];
  private recentValues: number[] = [];

  private constructor(private built: Shared<Built>) {}

  static of(sorted: SortedPage, tierSize: number): RangePage {
    return new RangePage(new Shared(new Built(sorted, tierSize)));
  }

  private get sorted(): SortedPage {
    return this.built.value.sorted;
  }

  private get layers(): readonly RangeLayer[] {
    return this.built.value.layers;
  }

  copy(): RangePage {
    const copy = new RangePage(this.built.hold());
    copy.recentOffsets = [...this.recentOffsets];
    copy.recentValues = [...this.recentValues];
    return copy;
  }

  /** Gives the participants at some offsets these values in place of those that they had. */
  change(changed: ReadonlyMap<number, readonly number[]>): void {
    if (this.recentOffsets.length + changed.size > mostRecent) {
      this.rebuild(changed);
      return;
    }
    if (this.recentOffsets.some((offset) => changed.has(offset))) {
      this.recentValues = this.recentValues.filter((_, index) => !changed.has(this.recentOffsets[index] as number));
      this.recentOffsets = this.recentOffsets.filter((offset) => !changed.has(offset));
    }
    for (const [offset, values] of changed) {
      for (const value of values.length > 0 ? values : [Number.NaN]) {
        this.recentOffsets.push(offset);
        this.recentValues.push(value);
      }
    }
  }

  /** The address of the bits of those with a value from `lower` to `upper`: `into`, or the zero page. */
  between(lower: number, upper: number, into: number): number {
    if (this.sorted.offsets.length === 0 && this.recentOffsets.length === 0) return zeroPage;
    const { layers, recentOffsets, recentValues } = this;
    for (let index = 0; index < layers.length; index++) {
      const layer = layers[index] as RangeLayer;
      if (index === 0) layer.write(layer.startOf(lower), layer.endOf(upper), into);
      else layer.add(layer.startOf(lower), layer.endOf(upper), into);
    }
    this.clearRecent(into);
    for (let index = 0; index < recentValues.length; index++) {
      const value = recentValues[index] as number;
      if (value >= lower && value <= upper) setBit(into, recentOffsets[index] as number);
    }
    return into;
  }

  /** Whether anybody in the page of bits at `audience` has a value from `lower` to `upper`. */
  hasAnybody(audience: number, lower: number, upper: number): boolean {
    const { recentOffsets, recentValues } = this;
    for (const layer of this.layers) {
      for (let index = layer.startOf(lower), end = layer.endOf(upper); index < end; index++) {
        const offset = layer.sorted.offsets[index] as number;
        if (hasBit(audience, offset) && !recentOffsets.includes(offset)) return true;
      }
    }
    return recentValues.some(
      (value, index) => value >= lower && value <= upper && hasBit(audience, recentOffsets[index] as number),
    );
  }

  /** Writes the bits of those with one of these values into the page `into`, and returns that. */
  among(wanted: ReadonlySet<number>, into: number): number {
    clearPage(into);
    const { values } = this.sorted;
    const present = wanted.size < values.length ? wanted : values.filter((value) => wanted.has(value));
    for (const value of present)
      for (const layer of this.layers) layer.add(layer.startOf(value), layer.endOf(value), into);
    this.clearRecent(into);
    for (const [index, value] of this.recentValues.entries()) {
      if (wanted.has(value)) setBit(into, this.recentOffsets[index] as number);
    }
    return into;
  }

  /** Visits each value of the participants whose offsets are marked with 1. It may clear marks. */
  forEachValue(isWanted: Uint8Array, visit: (offset: number, value: number) => void): void {
    for (const [index, value] of this.recentValues.entries()) {
      const offset = this.recentOffsets[index] as number;
      if (isWanted[offset] && !Number.isNaN(value)) visit(offset, value);
    }
    for (const offset of this.recentOffsets) isWanted[offset] = 0;
    const { values, ends, offsets } = this.sorted;
    for (let nth = 0, index = 0; nth < values.length; nth++) {
      for (const end = ends[nth] as number; index < end; index++) {
        if (isWanted[offsets[index] as number]) visit(offsets[index] as number, values[nth] as number);
      }
    }
  }

  /** Everyone in order of value, with the recent changes folded in. */
  current(): SortedPage {
    if (this.recentOffsets.length > 0) this.rebuild(new Map());
    return this.sorted;
  }

  bytes(): number {
    const shared = this.layers[0]?.sorted === this.sorted ? 0 : this.sorted.offsets.byteLength;
    return this.layers.reduce((sum, layer) => sum + layer.bytes(), shared);
  }

  free(): void {
    this.built.free();
  }

  private clearRecent(into: number): void {
    for (const offset of this.recentOffsets) clearBit(into, offset);
  }

  private rebuild(changed: ReadonlyMap<number, readonly number[]>): void {
    const recent = new Map(this.recentOffsets.map((offset): [number, number[]] => [offset, []]));
    for (const [index, value] of this.recentValues.entries()) {
      if (!Number.isNaN(value)) recent.get(this.recentOffsets[index] as number)?.push(value);
    }
    const { tierSize } = this.built.value;
    const sorted = withValues(this.sorted, new Map([...recent, ...changed]));
    this.built.free();
    this.built = new Shared(new Built(sorted, tierSize));
    this.recentOffsets = [];
    this.recentValues = [];
  }
}
