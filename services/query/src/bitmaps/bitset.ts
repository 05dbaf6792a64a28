import { type Formula, givePage, kernels, pageBytes, takePage, words, zeroPage } from "./pages.ts";

/**
 * A plain bit for every participant. Dense sets and running results take this form, because an operation on it costs
 * only the time to read it. Its memory is not collected: `clear` gives it back.
 */
export class Bitset {
  /** The address of each 65,536 participants' page. Beyond the last, every bit is zero. */
  private readonly pages: number[] = [];

  /** Becomes a formula of other sets, of which it may itself be one. */
  assign(formula: Formula, a: Bitset, b: Bitset, c: Bitset = a, d: Bitset = a): this {
    const { pages } = this;
    const run = kernels[formula];
    const length = Math.max(pages.length, a.pages.length, b.pages.length, c.pages.length, d.pages.length);
    for (let place = 0; place < length; place++) {
      const into = place < pages.length ? (pages[place] as number) : takePage();
      run(into, a.pageAt(place), b.pageAt(place), c.pageAt(place), d.pageAt(place));
      pages[place] = into;
    }
    return this;
  }

  /** Takes in another set's members, and clears it. */
  absorb(other: Bitset): void {
    this.assign("or", this, other);
    other.clear();
  }

  get size(): number {
    return this.countCommon(this);
  }

  countCommon(other: Bitset): number {
    let count = 0;
    for (let place = 0; place < this.pages.length; place++)
      count += kernels.countCommon(this.pageAt(place), other.pageAt(place));
    return count;
  }

  countAmong(numbers: Uint32Array): number {
    let count = 0;
    for (let place = 0; place < numbers.length; place++) count += this.bit(numbers[place] as number);
    return count;
  }

  has(number: number): boolean {
    return this.bit(number) === 1;
  }

  add(number: number): void {
    if (number >>> 16 >= this.pages.length) this.growTo(number);
    (words[this.wordOf(number)] as number) |= 1 << number;
  }

  remove(number: number): void {
    if (number >>> 16 < this.pages.length) (words[this.wordOf(number)] as number) &= ~(1 << number);
  }

  addMany(numbers: ArrayLike<number>): this {
    const { pages } = this;
    let memory = words;
    for (let place = 0; place < numbers.length; place++) {
      const number = numbers[place] as number;
      if (number >>> 16 >= pages.length) memory = this.growTo(number);
      (memory[this.wordOf(number)] as number) |= 1 << number;
    }
    return this;
  }

  removeMany(numbers: ArrayLike<number>): this {
    for (let place = 0; place < numbers.length; place++) this.remove(numbers[place] as number);
    return this;
  }

  /** Ascending. */
  toUint32Array(): Uint32Array {
    const numbers = new Uint32Array(this.size);
    let found = 0;
    for (let first = 0; first < this.pages.length * 2 ** 16; first += 32) {
      for (let bits = words[this.wordOf(first)] as number; bits !== 0; bits &= bits - 1) {
        numbers[found++] = first + 31 - Math.clz32(bits & -bits);
      }
    }
    return numbers;
  }

  bytes(): number {
    return 100 + this.pages.length * pageBytes;
  }

  clear(): void {
    for (let page = this.pages.pop(); page !== undefined; page = this.pages.pop()) givePage(page);
  }

  private pageAt(place: number): number {
    return place < this.pages.length ? (this.pages[place] as number) : zeroPage;
  }

  private wordOf(number: number): number {
    return (this.pageAt(number >>> 16) >>> 2) + ((number & 0xffff) >>> 5);
  }

  private bit(number: number): number {
    return ((words[this.wordOf(number)] as number) >>> number) & 1;
  }

  private growTo(number: number): typeof words {
    while (this.pages.length <= number >>> 16) {
      const page = takePage();
      kernels.and(page, zeroPage, zeroPage, zeroPage, zeroPage);
      this.pages.push(page);
    }
    return words;
  }
}

export const emptySet = new Bitset();
