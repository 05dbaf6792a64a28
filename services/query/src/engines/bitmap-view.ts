import type { Condition, Plan } from "@eligo/audience-compiler";
import { type Scale, scaleTerm } from "@eligo/schema";
import { Bitset } from "../bitmaps/bitset.ts";
import { Evaluation } from "../bitmaps/evaluate.ts";
import type { Held } from "../bitmaps/load.ts";
import type { RangeIndex } from "../bitmaps/range-index.ts";
import type { FunnelStep, View } from "./view.ts";

export class BitmapView implements View {
  readonly engine = "bitmap";
  private readonly evaluation: Evaluation;

  constructor(
    private readonly held: (term: string) => Held,
    private readonly plan: (condition: Condition) => Plan,
  ) {
    this.evaluation = new Evaluation(held);
  }

  async count(audience: Condition): Promise<number> {
    return this.evaluation.count(this.plan(audience));
  }

  async countEach(audience: Condition, parts: readonly Condition[]): Promise<number[]> {
    return this.withMembers(audience, (members) =>
      parts.map((part) => this.evaluation.countWithin(members, this.plan(part))),
    );
  }

  /** Follows those who have met every step so far and those who have missed just one, so memory does not grow with the steps. */
  async funnel(base: Condition, steps: readonly Condition[]): Promise<FunnelStep[]> {
    const plans = steps.map((step) => this.plan(step));
    return this.withMembers(base, (everyone) => {
      const metAll = everyone.copy();
      const missedOne = new Bitset();
      const counts = plans.map((plan) => {
        const met = this.evaluation.within(everyone, plan);
        missedOne.assign("and", missedOne, met).absorb(new Bitset().assign("andNot", metAll, met));
        const step = { alone: met.size, cumulative: metAll.assign("and", metAll, met).size };
        met.clear();
        return step;
      });
      const nearly = metAll.size + missedOne.size;
      const result = counts.map((step, place) => ({
        ...step,
        without: nearly - this.evaluation.countWithin(missedOne, plans[place] as Plan),
      }));
      for (const bitmap of [metAll, missedOne]) bitmap.clear();
      return result;
    });
  }

  async tallyMeasures(audience: Condition, filterId: string, scale: Scale): Promise<Map<number, number>> {
    return this.withMembers(audience, (members) =>
      (this.held(scaleTerm(filterId, scale)) as RangeIndex).tally(members),
    );
  }

  async members(audience: Condition): Promise<Uint32Array> {
    return this.withMembers(audience, (members) => members.toUint32Array());
  }

  private withMembers<Result>(audience: Condition, read: (members: Bitset) => Result): Result {
    const members = this.evaluation.members(this.plan(audience));
    const result = read(members);
    members.clear();
    return result;
  }
}
