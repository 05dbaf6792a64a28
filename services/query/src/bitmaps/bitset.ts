import { type BitStep, type Formula, fixed, kernels, pageBytes } from "./kernels.ts";
import { givePage, takePage, words } from "./pages.ts";

const { zeroPage } = fixed;
const [firstNumber, firstPage] = [fixed.numbers / 4, fixed.pageTable / 4];

/** What fits before the page table, with room for the zeros after them. */
const numbersAtOnce = firstPage - firstNumber - 3;

/**
 * A plain bit for every participant. Dense sets and running results take this form, because an operation on it costs
 * only the time to read it. Its memory is not collected: `clear` gives it back.
 */
export class Bitset {
  /** The address of each 65,536 participants' page. Beyond the last, every bit is zero. */
  private readonly pages: number[] = [];

  /** Becomes a formula of two sets, of which it may itself be one. */
  assign(formula: Formula, a: Bitset, b: Bitset): this {
    const { pages } = this;
    const run = kernels[formula];
    const length = Math.max(pages.length, a.pages.length, b.pages.length);
    for (let place = 0; place < length; place++) {
      const into = place < pages.length ? (pages[place] as number) : takePage();
      run(into, a.pageAt(place), b.pageAt(place));
      pages[place] = into;
    }
    return this;
  }

  copy(): Bitset {
    return new Bitset().assign("or", this, emptySet);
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
    return this.forEach("countEach", numbers);
  }

  has(number: number): boolean {
    return this.bit(number) === 1;
  }

  add(number: number): void {
    this.growTo(number);
    (words[this.wordOf(number)] as number) |= 1 << number;
  }

  remove(number: number): void {
    if (number >>> 16 < this.pages.length) (words[this.wordOf(number)] as number) &= ~(1 << number);
  }

  addMany(numbers: Uint32Array): this {
    this.forEach("addEach", numbers);
    return this;
  }

  removeMany(numbers: Uint32Array): this {
    this.forEach("removeEach", numbers);
    return this;
  }

  /** Adds those that it lacks, and removes the rest. */
  flipMany(numbers: Uint32Array): this {
    this.forEach("flipEach", numbers);
    return this;
  }

  /** Ascending. */
  toUint32Array(): Uint32Array {
    const numbers = new Uint32Array(this.size);
    let found = 0;
    for (let first = 0; first < this.pages.length * 2 ** 16; first += 32) {
      for (let bits = (words[this.wordOf(first)] as number) | 0; bits !== 0; bits &= bits - 1) {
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

  private forEach(step: BitStep, numbers: Uint32Array): number {
    const { pages } = this;
    let count = 0;
    for (let start = 0; start < numbers.length; start += numbersAtOnce) {
      const some = numbers.length > numbersAtOnce ? numbers.subarray(start, start + numbersAtOnce) : numbers;
      words.set(some, firstNumber);
      for (let place = some.length; place < some.length + 3; place++) words[firstNumber + place] = 0;
      this.growTo(kernels.greatest(some.length));
      const memory = words;
      for (let place = 0; place < pages.length; place++) memory[firstPage + place] = pages[place] as number;
      count += kernels[step](some.length);
    }
    return count;
  }

  private growTo(number: number): void {
    while (this.pages.length <= number >>> 16) {
      const page = takePage();
      kernels.and(page, zeroPage, zeroPage);
      this.pages.push(page);
    }
  }
}

export const emptySet = new Bitset();
