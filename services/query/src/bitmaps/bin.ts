import { firstPlace } from "@eligo/schema";
import type { Bitset } from "./bitset.ts";

let chosen = new Uint32Array(4096);

/** The participants whose value lies in one narrow stretch, with those values. */
export class Bin {
  size = 0;
  /** Bounds on its values. They widen as values arrive and never narrow. */
  least = Infinity;
  greatest = -Infinity;
  /** Ascending, with room at the end. */
  private numbers: Uint32Array;
  /** In the same order. Not kept while all are the same. */
  private values: Float64Array | undefined;

  constructor(room: number) {
    this.numbers = new Uint32Array(room);
  }

  get isMixed(): boolean {
    return this.least < this.greatest;
  }

  get members(): Uint32Array {
    return this.size === this.numbers.length ? this.numbers : this.numbers.subarray(0, this.size);
  }

  add(number: number, value: number): void {
    const { size } = this;
    if (size === this.numbers.length) this.grow();
    if (size > 0 && !this.values && value !== this.least)
      this.values = new Float64Array(this.numbers.length).fill(this.least);
    if (size === 0 && !this.values) this.least = this.greatest = value;
    if (value < this.least) this.least = value;
    if (value > this.greatest) this.greatest = value;
    const { numbers, values } = this;
    const place = size === 0 || number > (numbers[size - 1] as number) ? size : this.placeOf(number);
    if (place < size) {
      numbers.copyWithin(place + 1, place, size);
      values?.copyWithin(place + 1, place, size);
    }
    numbers[place] = number;
    if (values) values[place] = value;
    this.size++;
  }

  /** Says whether they were a member. */
  remove(number: number): boolean {
    const place = this.placeOf(number);
    if (place === this.size || this.numbers[place] !== number) return false;
    this.numbers.copyWithin(place, place + 1, this.size);
    this.values?.copyWithin(place, place + 1, this.size);
    this.size--;
    return true;
  }

  /** Adds the members with a value from `lower` to `upper` to `result`. */
  selectBetween(lower: number, upper: number, result: Bitset): void {
    const { numbers, values, size } = this;
    if (!values) {
      if (this.least >= lower && this.least <= upper) result.addMany(this.members);
      return;
    }
    if (chosen.length < size) chosen = new Uint32Array(2 * size);
    const into = chosen;
    let kept = 0;
    // Arithmetic instead of a branch, which would be mispredicted half the time.
    for (let place = 0; place < size; place++) {
      into[kept] = numbers[place] as number;
      kept += +((values[place] as number) >= lower) & +((values[place] as number) <= upper);
    }
    result.addMany(into.subarray(0, kept));
  }

  /** Adds the members with one of these values to `result`. */
  selectAmong(wanted: ReadonlySet<number>, result: Bitset): void {
    const { values, members } = this;
    if (values) result.addMany(members.filter((_, place) => wanted.has(values[place] as number)));
    else if (wanted.has(this.least)) result.addMany(members);
  }

  /** Adds how many of `audience` have each value. */
  tally(audience: Bitset, counts: Map<number, number>): void {
    const add = (value: number, count: number): unknown =>
      count > 0 && counts.set(value, (counts.get(value) ?? 0) + count);
    const { values, members } = this;
    if (!values) add(this.least, audience.countAmong(members));
    for (let place = 0; values && place < members.length; place++) {
      if (audience.has(members[place] as number)) add(values[place] as number, 1);
    }
  }

  bytes(): number {
    return 400 + this.numbers.byteLength + (this.values?.byteLength ?? 0);
  }

  /** Where a number is, or belongs. */
  private placeOf(number: number): number {
    return firstPlace(this.size, (place) => (this.numbers[place] as number) >= number);
  }

  private grow(): void {
    const { numbers, values } = this;
    this.numbers = new Uint32Array(Math.ceil(numbers.length * 1.125) + 16);
    this.numbers.set(numbers);
    if (!values) return;
    this.values = new Float64Array(this.numbers.length);
    this.values.set(values);
  }
}
