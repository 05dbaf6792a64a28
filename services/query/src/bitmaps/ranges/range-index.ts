import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { addTo, groupBy } from "@eligo/schema";
import {
  emptySortedPage,
  offsetOf,
  type Parts,
  pageOf,
  pageSize,
  sortedPageOf,
  unpackSortedPage,
  type ValuesChange,
} from "@eligo/stored-sets";
import { countBits, pageWords, readPage, workingPage } from "../memory/pages.ts";
import type { Bitset } from "../sets/bitset.ts";
import { RangePage } from "./range-page.ts";

/** The participants between two tiers of a page. A tier takes 8 KB, and a range flips about half this many bits a page. */
const usualTierSize = 4096;

/** Every participant's numbers or dates for one filter. */
export class RangeIndex {
  constructor(
    private readonly tierSize = usualTierSize,
    private readonly pages: RangePage[] = [],
  ) {}

  static async from(parts: Parts): Promise<RangeIndex> {
    const index = new RangeIndex();
    for (let page = 0; page <= Math.max(...parts.keys()); page++) {
      if (page % 4 === 3) await yieldToEventLoop();
      index.pages.push(RangePage.of(unpackSortedPage(parts.get(page)), index.tierSize));
    }
    return index;
  }

  get pageCount(): number {
    return this.pages.length;
  }

  pageAt(page: number): RangePage | undefined {
    return page < this.pages.length ? this.pages[page] : undefined;
  }

  change(changes: readonly ValuesChange[]): void {
    for (const [page, some] of groupBy(changes, ([number]) => pageOf(number))) {
      this.addEmptyPagesUpTo(page + 1);
      this.pages[page]?.change(new Map(some.map(([number, values]) => [offsetOf(number), values])));
    }
  }

  /** Adds participants of one page who had no value. Each is in `numbers` once for each of their values. */
  addToPage(numbers: Uint32Array, values: Float64Array): void {
    const page = pageOf(numbers[0] ?? 0);
    if (page >= this.pages.length && numbers.length > 0) {
      this.addEmptyPagesUpTo(page);
      this.pages.push(RangePage.of(sortedPageOf(numbers, values), this.tierSize));
      return;
    }
    const byNumber = new Map<number, number[]>();
    for (const [index, number] of numbers.entries()) addTo(byNumber, number, values[index] as number);
    this.change([...byNumber]);
  }

  /** Some participants' values, in no order. Each is in the result's `numbers` once for each of their values. */
  valuesOf(wanted: Uint32Array): { numbers: Uint32Array; values: Float64Array } {
    const numbers: number[] = [];
    const values: number[] = [];
    const sorted = wanted.toSorted();
    const isWanted = new Uint8Array(pageSize);
    for (let index = 0; index < sorted.length; isWanted.fill(0)) {
      const page = pageOf(sorted[index] as number);
      for (; index < sorted.length && pageOf(sorted[index] as number) === page; index++)
        isWanted[offsetOf(sorted[index] as number)] = 1;
      this.pageAt(page)?.forEachValue(isWanted, (offset, value) => {
        numbers.push(page * pageSize + offset);
        values.push(value);
      });
    }
    return { numbers: new Uint32Array(numbers), values: new Float64Array(values) };
  }

  /** A bit for each participant, which is set if they have a value from `lower` to `upper`. */
  bitsBetween(lower: number, upper: number): Uint32Array {
    const bits = new Uint32Array(this.pages.length * pageWords);
    for (const [page, one] of this.pages.entries())
      bits.set(readPage(one.between(lower, upper, workingPage(0))), page * pageWords);
    return bits;
  }

  hasAnybody(audience: Bitset, lower: number, upper: number): boolean {
    return this.pages.some((one, page) => one.hasAnybody(audience.pageAt(page), lower, upper));
  }

  /** Adds to `counts` how many of an audience on one page have each value. */
  tally(page: number, audience: Bitset, counts: Map<number, number>): void {
    const { values, ends, offsets } = this.pageAt(page)?.current() ?? emptySortedPage;
    for (let index = 0, start = 0; index < values.length; start = ends[index++] as number) {
      const count = countBits(audience.pageAt(page), offsets, start, ends[index] as number);
      const value = values[index] as number;
      if (count > 0) counts.set(value, (counts.get(value) ?? 0) + count);
    }
  }

  /** It shares the indexed part of each page, so it costs little. */
  copy(): RangeIndex {
    return new RangeIndex(
      this.tierSize,
      this.pages.map((page) => page.copy()),
    );
  }

  bytes(): number {
    return this.pages.reduce((sum, page) => sum + page.bytes(), 0);
  }

  free(): void {
    for (const page of this.pages) page.free();
  }

  private addEmptyPagesUpTo(count: number): void {
    while (this.pages.length < count) this.pages.push(RangePage.of(emptySortedPage, this.tierSize));
  }
}
