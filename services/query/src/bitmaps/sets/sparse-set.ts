import { firstIndex } from "@eligo/schema";
import { offsetOf, pageOf, pageSize } from "@eligo/stored-sets";
import { clearBits, countBits, hasBit, setBits } from "../memory/pages.ts";
import { Bitset } from "./bitset.ts";

/** A set with few members, at two bytes each: their offsets, page after page. */
export class SparseSet {
  private constructor(
    /** Has room at the end. */
    private offsets: Uint16Array,
    /** The index in `offsets` at which each page starts, and then the size. */
    private readonly starts: number[],
  ) {}

  /** Numbers that are out of order or repeat make a set that may only be added to pages, or removed from them. */
  static of(numbers: Uint32Array): SparseSet {
    let greatest = 0;
    for (let index = 0; index < numbers.length; index++) greatest = Math.max(greatest, numbers[index] as number);
    const next = new Int32Array(pageOf(greatest) + 2);
    for (let index = 0; index < numbers.length; index++) (next[pageOf(numbers[index] as number) + 1] as number)++;
    for (let page = 1; page < next.length; page++) (next[page] as number) += next[page - 1] as number;
    const set = new SparseSet(new Uint16Array(numbers.length), Array.from(next));
    for (let index = 0; index < numbers.length; index++) {
      const number = numbers[index] as number;
      set.offsets[(next[pageOf(number)] as number)++] = offsetOf(number);
    }
    return set;
  }

  get size(): number {
    return this.startOf(this.pageCount);
  }

  get pageCount(): number {
    return this.starts.length - 1;
  }

  isEmptyAt(page: number): boolean {
    return this.startOf(page) === this.startOf(page + 1);
  }

  /** Sets the bits of one page's members in the page at an address. */
  addTo(address: number, page: number): void {
    setBits(address, this.offsets, this.startOf(page), this.startOf(page + 1));
  }

  removeFrom(address: number, page: number): void {
    clearBits(address, this.offsets, this.startOf(page), this.startOf(page + 1));
  }

  countCommon(other: Bitset): number {
    let count = 0;
    for (let page = 0; page < this.pageCount; page++) {
      count += countBits(other.pageAt(page), this.offsets, this.startOf(page), this.startOf(page + 1));
    }
    return count;
  }

  overlaps(other: Bitset): boolean {
    for (let page = 0, index = 0; page < this.pageCount; page++) {
      for (const end = this.startOf(page + 1); index < end; index++)
        if (hasBit(other.pageAt(page), this.offsets[index] as number)) return true;
    }
    return false;
  }

  has(number: number): boolean {
    return this.isAt(this.indexFor(number), number);
  }

  add(number: number): void {
    const { size } = this;
    const index = this.indexFor(number);
    if (this.isAt(index, number)) return;
    while (this.pageCount <= pageOf(number)) this.starts.push(size);
    if (size === this.offsets.length) {
      const larger = new Uint16Array(Math.ceil(size * 1.125) + 16);
      larger.set(this.offsets);
      this.offsets = larger;
    }
    this.offsets.copyWithin(index + 1, index, size);
    this.offsets[index] = offsetOf(number);
    this.shiftPagesAfter(number, 1);
  }

  remove(number: number): void {
    const index = this.indexFor(number);
    if (!this.isAt(index, number)) return;
    this.offsets.copyWithin(index, index + 1, this.size);
    this.shiftPagesAfter(number, -1);
  }

  /** Ascending. */
  toNumbers(): Uint32Array {
    const numbers = new Uint32Array(this.size);
    for (let page = 0, index = 0; page < this.pageCount; page++) {
      const end = this.startOf(page + 1);
      for (; index < end; index++) numbers[index] = page * pageSize + (this.offsets[index] as number);
    }
    return numbers;
  }

  copy(): SparseSet {
    return new SparseSet(this.offsets.slice(), [...this.starts]);
  }

  toBitset(): Bitset {
    const set = new Bitset();
    for (let page = 0; page < this.pageCount; page++) this.addTo(set.ownPage(page), page);
    return set;
  }

  bytes(): number {
    return 400 + this.offsets.byteLength + 8 * this.starts.length;
  }

  free(): void {}

  private startOf(page: number): number {
    return this.starts[Math.min(page, this.starts.length - 1)] as number;
  }

  /** Where a number is, or belongs. */
  private indexFor(number: number): number {
    const start = this.startOf(pageOf(number));
    const length = this.startOf(pageOf(number) + 1) - start;
    return start + firstIndex(length, (index) => (this.offsets[start + index] as number) >= offsetOf(number));
  }

  private isAt(index: number, number: number): boolean {
    return index < this.startOf(pageOf(number) + 1) && this.offsets[index] === offsetOf(number);
  }

  private shiftPagesAfter(number: number, by: number): void {
    for (let page = pageOf(number) + 1; page < this.starts.length; page++) (this.starts[page] as number) += by;
  }
}
