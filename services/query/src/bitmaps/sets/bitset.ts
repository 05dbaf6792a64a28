import { numbersInBits, offsetOf, pageOf } from "@eligo/stored-sets";
import { countCommon, type Formula, kernelFor, pageBytes, zeroPage } from "../memory/kernels.ts";
import {
  clearBit,
  clearPage,
  copyPage,
  givePage,
  hasBit,
  haveCommonBit,
  pageWords,
  readPage,
  setBit,
  takePage,
  words,
} from "../memory/pages.ts";

/**
 * A plain bit for every participant. Dense sets and results take this form, because an operation on it costs only the
 * time to read it. Its memory is not collected, so it needs an owner from `ownership.ts`.
 */
export class Bitset {
  /** The address of each page. Beyond the last, every bit is zero. */
  private readonly pages: number[] = [];

  static of(numbers: Iterable<number>): Bitset {
    const set = new Bitset();
    for (const number of numbers) set.add(number);
    return set;
  }

  static fromBits(bits: Uint32Array): Bitset {
    const set = new Bitset();
    const signed = new Int32Array(bits.buffer, bits.byteOffset, bits.length);
    for (let start = 0; start < bits.length; start += pageWords) {
      const address = set.ownPage(start / pageWords);
      words.set(signed.subarray(start, start + pageWords), address >>> 2);
    }
    return set;
  }

  get pageCount(): number {
    return this.pages.length;
  }

  pageAt(page: number): number {
    return page < this.pages.length ? (this.pages[page] as number) : zeroPage;
  }

  /** The address of a page that may be written to. */
  ownPage(page: number): number {
    while (this.pages.length <= page) {
      const address = takePage();
      clearPage(address);
      this.pages.push(address);
    }
    return this.pages[page] as number;
  }

  /** Becomes a formula of two sets, of which it may itself be one. */
  assign(formula: Formula, a: Bitset, b: Bitset): this {
    const kernel = kernelFor(formula, 1);
    const pageCount = Math.max(this.pageCount, a.pageCount, b.pageCount);
    for (let page = 0; page < pageCount; page++) {
      kernel(this.ownPage(page), a.pageAt(page), b.pageAt(page), zeroPage, zeroPage);
    }
    return this;
  }

  /** A new set, which has `n` if this one has the participant at index `n` of some. */
  select(numbers: Uint32Array): Bitset {
    const selected = new Bitset();
    if (numbers.length > 0) selected.ownPage(pageOf(numbers.length - 1));
    const all = words;
    const { pages } = this;
    for (let start = 0; start < numbers.length; start += 32) {
      const end = Math.min(start + 32, numbers.length);
      let word = 0;
      for (let index = start; index < end; index++) {
        const number = numbers[index] as number;
        const page = pageOf(number);
        const first = page < pages.length ? (pages[page] as number) >>> 2 : zeroPage;
        word |= (((all[first + ((number >>> 5) & (pageWords - 1))] as number) >>> number) & 1) << index;
      }
      all[(selected.pageAt(pageOf(start)) >>> 2) + (offsetOf(start) >>> 5)] = word;
    }
    return selected;
  }

  copy(): Bitset {
    const copy = new Bitset();
    for (const original of this.pages) {
      const address = takePage();
      copyPage(address, original);
      copy.pages.push(address);
    }
    return copy;
  }

  get size(): number {
    return this.pages.reduce((sum, address) => sum + countCommon(address, address), 0);
  }

  overlaps(other: Bitset): boolean {
    return this.pages.some((address, page) => haveCommonBit(address, other.pageAt(page)));
  }

  has(number: number): boolean {
    return hasBit(this.pageAt(pageOf(number)), offsetOf(number));
  }

  add(number: number): void {
    setBit(this.ownPage(pageOf(number)), offsetOf(number));
  }

  remove(number: number): void {
    if (pageOf(number) < this.pages.length) clearBit(this.pageAt(pageOf(number)), offsetOf(number));
  }

  /** A bit for each number, in memory that is collected as usual. */
  toBits(): Uint32Array {
    const bits = new Uint32Array(this.pages.length * pageWords);
    for (const [page, address] of this.pages.entries()) bits.set(readPage(address), page * pageWords);
    return bits;
  }

  /** Ascending. */
  toNumbers(): Uint32Array {
    return numbersInBits(this.toBits());
  }

  bytes(): number {
    return 100 + this.pages.length * pageBytes;
  }

  free(): void {
    for (let address = this.pages.pop(); address !== undefined; address = this.pages.pop()) givePage(address);
  }
}
