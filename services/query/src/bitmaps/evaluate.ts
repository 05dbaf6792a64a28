import { directorySource, type Plan } from "@eligo/audience-compiler";
import { visibleTerm } from "@eligo/schema";
import { Bitset, emptySet } from "./bitset.ts";
import type { Directory } from "./directory.ts";
import type { Formula } from "./kernels.ts";
import type { Held } from "./load.ts";
import { membersOf, type ParticipantSet } from "./participant-set.ts";
import type { RangeIndex } from "./range-index.ts";

/** A running result. It starts as a set that is only borrowed, and takes pages of its own when it first changes. */
class Result {
  constructor(
    public bits: Bitset,
    private isOwn = false,
  ) {}

  /** Becomes a formula of itself and another result, which is used up. */
  combine(formula: Formula, other: Result): this {
    if (formula === "or" && this.bits === emptySet) [this.bits, this.isOwn] = [other.bits, other.isOwn];
    else {
      const into = this.isOwn ? this.bits : other.isOwn ? other.bits : new Bitset();
      into.assign(formula, this.bits, other.bits);
      if (this.isOwn) other.release();
      [this.bits, this.isOwn] = [into, true];
    }
    return this;
  }

  /** Its set, which the caller may change or keep. */
  own(): Bitset {
    if (!this.isOwn) [this.bits, this.isOwn] = [this.bits.copy(), true];
    return this.bits;
  }

  release(): void {
    if (this.isOwn) this.bits.clear();
  }
}

/**
 * Runs plans on the sets in memory, with one running result for each level of nesting. No complement is ever built:
 * NOT subtracts. Every answer lies within the visible participants, so what a step says of the others does not matter.
 */
export class Evaluation {
  constructor(private readonly held: (term: string) => Held) {}

  count(plan: Plan): number {
    return this.countWithin(this.everyone(), plan);
  }

  /** A new set of the visible participants who match. */
  members(plan: Plan): Bitset {
    return this.within(this.everyone(), plan);
  }

  /** A new set of those in `audience`, who are all visible, who match. */
  within(audience: Bitset, plan: Plan): Bitset {
    return this.keep(new Result(audience), plan).own();
  }

  countWithin(audience: Bitset, plan: Plan): number {
    // A list of ids may have repeats, so only a set can be counted member by member.
    const listed = plan.op === "set" && this.listed(plan);
    if (listed) return audience.countAmong(listed);
    const result = this.evaluate(plan);
    const count = audience.countCommon(result.bits);
    result.release();
    return count;
  }

  private evaluate(plan: Plan): Result {
    switch (plan.op) {
      case "and": {
        const first = plan.operands.find(({ op }) => op !== "not");
        const result = first ? this.evaluate(first) : new Result(this.everyone());
        for (const operand of plan.operands) if (operand !== first) this.keep(result, operand);
        return result;
      }
      case "not":
        return this.drop(new Result(this.everyone()), plan.operand);
      case "scale": {
        const index = this.held(plan.term) as RangeIndex;
        if (plan.leaf.kind === "values") return new Result(index.among(plan.leaf), true);
        const ready = index.ready(plan.leaf);
        return ready ? new Result(ready) : new Result(index.between(plan.leaf), true);
      }
      default: {
        const set = plan.op === "set" && this.held(plan.term);
        return set instanceof Bitset ? new Result(set) : this.add(new Result(emptySet), plan);
      }
    }
  }

  /** Leaves only those who match. */
  private keep(result: Result, plan: Plan): Result {
    if (plan.op === "not") return this.drop(result, plan.operand);
    if (plan.op !== "and") return result.combine("and", this.evaluate(plan));
    for (const operand of plan.operands) this.keep(result, operand);
    return result;
  }

  /** Takes out those who match. */
  private drop(result: Result, plan: Plan): Result {
    const listed = this.listed(plan);
    if (listed) result.own().removeMany(listed);
    else if (plan.op === "or") for (const operand of plan.operands) this.drop(result, operand);
    else result.combine("andNot", this.evaluate(plan));
    return result;
  }

  /** Takes in those who match. */
  private add(result: Result, plan: Plan): Result {
    const listed = this.listed(plan);
    if (listed) result.own().addMany(listed);
    else if (plan.op === "or") for (const operand of plan.operands) this.add(result, operand);
    else result.combine("or", this.evaluate(plan));
    return result;
  }

  /** The numbers that match, for a plan that has them as a list. The next call may overwrite them. */
  private listed(plan: Plan): Uint32Array | undefined {
    if (plan.op === "ids") return (this.held(directorySource.term) as Directory).numbersOf(plan.ids);
    const set = plan.op === "set" && (this.held(plan.term) as ParticipantSet);
    return set && !(set instanceof Bitset) ? membersOf(set) : undefined;
  }

  private everyone(): Bitset {
    return this.held(visibleTerm) as Bitset;
  }
}
