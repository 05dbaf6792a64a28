import type { Condition, Plan } from "@eligo/audience-compiler";
import type { Work } from "@eligo/background";
import { type Scale, scaleTerm } from "@eligo/schema";
import type { ActiveCopies } from "../bitmaps/active/active-copies.ts";
import { Evaluation } from "../bitmaps/evaluation/evaluation.ts";
import type { Snapshot } from "../bitmaps/index/bitmap-index.ts";
import { pageWords, readPage } from "../bitmaps/memory/pages.ts";
import { inOrderOfValue } from "../bitmaps/ranges/in-order.ts";
import type { RangeIndex } from "../bitmaps/ranges/range-index.ts";
import { Bitset } from "../bitmaps/sets/bitset.ts";
import { divide } from "./division.ts";
import type { Combination, FunnelStep, View } from "./view.ts";

/** Every set that it makes belongs to the snapshot's scratch, and so is freed when the reading ends. */
export class BitmapView implements View {
  readonly engine = "bitmap";
  private readonly evaluation: Evaluation;
  private spareSet: Bitset | undefined;

  constructor(
    private readonly snapshot: Snapshot,
    private readonly plan: (condition: Condition) => Plan,
    private readonly active: ActiveCopies,
    readonly work: Work,
  ) {
    this.evaluation = new Evaluation(snapshot.loaded, work);
  }

  async count(audience: Condition): Promise<number> {
    const plan = this.plan(audience);
    // The copies always stand where the index stands now.
    const onCopies = this.snapshot.isCurrent() ? this.active.count(plan) : undefined;
    return onCopies ?? this.evaluation.count(this.evaluation.everyone, plan);
  }

  async countEach(audience: Condition, parts: readonly Condition[]): Promise<number[]> {
    const members = await this.setOf(audience);
    const counts: number[] = [];
    for (const part of parts) counts.push(await this.countWithin(members, part));
    return counts;
  }

  async combinations(
    audience: Condition,
    parts: readonly Condition[],
    most: number,
  ): Promise<Combination[] | undefined> {
    const members = await this.setOf(audience);
    const membersOf = (part: number): Promise<Bitset> =>
      this.evaluation.select(members, this.plan(parts[part] as Condition), this.spare);
    return divide(members, parts.length, membersOf, most, this.work);
  }

  /** Follows those who have met every step so far and those who have missed just one, so memory does not grow with the steps. */
  async funnel(base: Condition, steps: readonly Condition[]): Promise<FunnelStep[]> {
    const everyone = await this.setOf(base);
    const metAll = this.own(everyone.copy());
    const missedOne = this.own(new Bitset());
    const missedNow = this.own(new Bitset());
    const counts: Omit<FunnelStep, "without">[] = [];
    for (const step of steps) {
      const met = await this.evaluation.select(everyone, this.plan(step), this.spare);
      missedNow.assign("andNone", metAll, met);
      missedOne.assign("and", missedOne, met).assign("or", missedOne, missedNow);
      counts.push({ alone: met.size, cumulative: metAll.assign("and", metAll, met).size });
    }
    const nearly = metAll.size + missedOne.size;
    const result: FunnelStep[] = [];
    for (const [index, counted] of counts.entries())
      result.push({ ...counted, without: nearly - (await this.countWithin(missedOne, steps[index] as Condition)) });
    return result;
  }

  async tallyMeasures(audience: Condition, filterId: string, scale: Scale): Promise<Map<number, number>> {
    return this.tally(await this.setOf(audience), filterId, scale);
  }

  async members(audience: Condition): Promise<Uint32Array> {
    return (await this.setOf(audience)).toNumbers();
  }

  async bits(condition: Condition): Promise<Uint32Array> {
    const bits = new Uint32Array(this.evaluation.everyone.pageCount * pageWords);
    await this.evaluation.forEachPage(this.plan(condition), (page, address) =>
      bits.set(readPage(address), page * pageWords),
    );
    return bits;
  }

  // What follows is not on SQL. A `Bitset` that these take holds only visible participants.

  own(set: Bitset): Bitset {
    return this.snapshot.scratch.own(set);
  }

  setOf(audience: Condition): Promise<Bitset> {
    return this.evaluation.select(this.evaluation.everyone, this.plan(audience), this.own(new Bitset()));
  }

  countWithin(members: Bitset, condition: Condition): Promise<number> {
    return this.evaluation.count(members, this.plan(condition));
  }

  /** Removes those who meet the condition from `members`, and gives their numbers in ascending order. */
  takeOut(members: Bitset, condition: Condition): Promise<Uint32Array> {
    return this.evaluation.takeOut(members, this.plan(condition), this.spare);
  }

  removeFrom(members: Bitset, condition: Condition): Promise<void> {
    return this.evaluation.remove(members, this.plan(condition));
  }

  /** How many of the members have each value. */
  async tally(members: Bitset, filterId: string, scale: Scale): Promise<Map<number, number>> {
    const index = this.rangeIndex(filterId, scale);
    const counts = new Map<number, number>();
    for (let page = 0; page < index.pageCount; page++) {
      await this.work.pause();
      index.tally(page, members, counts);
    }
    return counts;
  }

  inOrderOfValue(filterId: string, scale: Scale, members: Bitset, descending: boolean, from: number) {
    return inOrderOfValue(this.rangeIndex(filterId, scale), members, descending, from);
  }

  /** For one step's result, which the next step overwrites. */
  private get spare(): Bitset {
    this.spareSet ??= this.own(new Bitset());
    return this.spareSet;
  }

  private rangeIndex(filterId: string, scale: Scale): RangeIndex {
    return this.snapshot.loaded(scaleTerm(filterId, scale)) as RangeIndex;
  }
}
