import { pageOf, pageSize, type ValuesChange } from "@eligo/stored-sets";
import { RangeIndex } from "../ranges/range-index.ts";
import { Bitset } from "../sets/bitset.ts";
import { inBestForm, type ParticipantSet } from "../sets/participant-set.ts";
import { SparseSet } from "../sets/sparse-set.ts";
import type { ShortNumbers } from "./short-numbers.ts";

export type Copyable = ParticipantSet | RangeIndex;

/** Copies do most of the counting, so their ranges get more tiers than others do, and take more memory. */
const tierSize = 1024;

/**
 * One set or range, by short numbers. It is right for the short numbers below `filled`, and has nobody from there on.
 * A change to anyone else is passed over: the original has it, and `fillFrom` will find it there.
 */
export class Copy {
  filled = 0;
  accountedBytes = 0;
  loaded: Copyable;

  constructor(
    original: Copyable,
    private readonly shorts: ShortNumbers,
  ) {
    this.loaded = original instanceof RangeIndex ? new RangeIndex(tierSize) : new Bitset();
  }

  /** How many participants are still to be copied. */
  get missing(): number {
    return this.shorts.size - this.filled;
  }

  /** Copies all of a set, or a range up to the end of the next page. Either takes a few milliseconds at most. */
  fillFrom(original: Copyable): void {
    const { filled: start, shorts, loaded } = this;
    const end = original instanceof RangeIndex ? Math.min(shorts.size, (pageOf(start) + 1) * pageSize) : shorts.size;
    const numbers = shorts.numbersBetween(start, end);
    if (original instanceof RangeIndex) {
      const found = original.valuesOf(numbers);
      (loaded as RangeIndex).addToPage(shorts.shortsOf(found.numbers), found.values);
    } else if (start > 0) {
      for (const [index, number] of numbers.entries())
        if (original.has(number)) (loaded as ParticipantSet).add(start + index);
    } else if (original instanceof Bitset) this.loaded = original.select(numbers);
    else this.loaded = inBestForm(SparseSet.of(shorts.shortsOf(original.toNumbers()).sort()));
    this.filled = end;
  }

  changeMembers(change: "add" | "remove", numbers: readonly number[]): void {
    for (const number of numbers) {
      const short = this.shorts.shortOf(number);
      if (this.covers(short)) (this.loaded as ParticipantSet)[change](short);
    }
    if (this.loaded instanceof SparseSet) this.loaded = inBestForm(this.loaded);
  }

  changeValues(changes: readonly ValuesChange[]): void {
    const renumbered = changes.map(([number, values]): ValuesChange => [this.shorts.shortOf(number), values]);
    (this.loaded as RangeIndex).change(renumbered.filter(([short]) => this.covers(short)));
  }

  private covers(short: number): boolean {
    return short >= 0 && short < this.filled;
  }
}
