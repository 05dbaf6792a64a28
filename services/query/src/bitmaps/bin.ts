import type { Bitset } from "./bitset.ts";
import { membersOf } from "./participant-set.ts";
import { Bitmap, bytesOf } from "./roaring.ts";

/** The participants whose value lies in one narrow stretch, with those values. */
export class Bin {
  readonly members: Bitmap;
  /** Bounds on its values. They widen as values arrive and never narrow. */
  least = Infinity;
  greatest = -Infinity;
  /** In the members' order. Not kept while all are the same. */
  private values: Float64Array | undefined;

  /** `numbers` is ascending. */
  constructor(numbers: Uint32Array, values: Float64Array) {
    this.members = new Bitmap(numbers);
    this.members.shrinkToFit();
    for (let place = 0; place < values.length; place++) this.widen(values[place] as number);
    if (this.isMixed) this.values = values.slice();
  }

  get isMixed(): boolean {
    return this.least < this.greatest;
  }

  /** For a member. */
  valueOf(number: number): number {
    return this.values?.[this.members.rank(number) - 1] ?? this.least;
  }

  add(number: number, value: number): void {
    const { size } = this.members;
    const common = this.least;
    this.widen(value);
    this.members.add(number);
    if (!this.isMixed) return;
    if (!this.values || this.values.length === size) {
      const grown = new Float64Array(Math.ceil(size * 1.125) + 16);
      if (this.values) grown.set(this.values);
      this.values = this.values ? grown : grown.fill(common);
    }
    const place = this.members.rank(number) - 1;
    this.values.copyWithin(place + 1, place, size)[place] = value;
  }

  remove(number: number): void {
    const next = this.members.rank(number);
    this.values?.copyWithin(next - 1, next, this.members.size);
    this.members.remove(number);
  }

  /** Adds the members whose value is accepted to `result`. */
  select(accepts: (value: number) => boolean, result: Bitset): void {
    const { values } = this;
    if (!values && !accepts(this.least)) return;
    const numbers = membersOf(this.members);
    let kept = 0;
    for (let place = 0; values && place < numbers.length; place++) {
      numbers[kept] = numbers[place] as number;
      kept += Number(accepts(values[place] as number));
    }
    result.addMany(values ? numbers.subarray(0, kept) : numbers);
  }

  /** Adds how many of `audience` have each value. */
  tally(audience: Bitset, counts: Map<number, number>): void {
    const add = (value: number, count: number): unknown =>
      count > 0 && counts.set(value, (counts.get(value) ?? 0) + count);
    const numbers = membersOf(this.members);
    if (!this.values) add(this.least, audience.countAmong(numbers));
    for (let place = 0; this.values && place < numbers.length; place++) {
      if (audience.has(numbers[place] as number)) add(this.values[place] as number, 1);
    }
  }

  bytes(): number {
    return bytesOf(this.members) + (this.values?.byteLength ?? 0);
  }

  private widen(value: number): void {
    if (value < this.least) this.least = value;
    if (value > this.greatest) this.greatest = value;
  }
}
