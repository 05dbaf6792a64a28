import { directorySource, type Plan } from "@eligo/audience-compiler";
import { visibleTerm } from "@eligo/schema";
import { Bitset, emptySet } from "./bitset.ts";
import type { Directory } from "./directory.ts";
import { idListOf } from "./id-list.ts";
import type { Held } from "./load.ts";
import type { Formula } from "./pages.ts";
import { membersOf, type ParticipantSet } from "./participant-set.ts";
import type { RangeIndex } from "./range-index.ts";
import type { Bitmap } from "./roaring.ts";

/** A set of participants, or all but those. A temporary one may be changed, and is cleared by its last user. */
interface Operand {
  readonly bits: Bitset;
  readonly inverted: boolean;
  readonly temporary: boolean;
}

const visible: Plan = { op: "set", term: visibleTerm };

/**
 * Runs plans on the sets in memory, with two running results for each level of nesting. No complement is ever built:
 * NOT is a flag until an AND subtracts it.
 */
export class Evaluation {
  constructor(private readonly held: (term: string) => Held) {}

  count(plan: Plan): number {
    const everyone = this.evaluate(visible);
    const count = this.countWithin(everyone.bits, plan);
    release(everyone);
    return count;
  }

  /** A new set of the visible participants who match. */
  members(plan: Plan): Bitset {
    const everyone = this.evaluate(visible);
    const members = this.within(everyone.bits, plan);
    release(everyone);
    return members;
  }

  /** A new set of those in `audience` who match. */
  within(audience: Bitset, plan: Plan): Bitset {
    const operand = this.evaluate(plan);
    return combine(operand.inverted ? "andNot" : "and", borrowed(audience), operand).bits;
  }

  countWithin(audience: Bitset, plan: Plan): number {
    const sparse = this.sparse(plan);
    if (sparse) return audience.countAmong(membersOf(sparse));
    const operand = this.evaluate(plan);
    const common = audience.countCommon(operand.bits);
    release(operand);
    return operand.inverted ? audience.size - common : common;
  }

  private evaluate(plan: Plan): Operand {
    switch (plan.op) {
      case "and":
        return this.intersect(plan.operands, false);
      case "or":
        return invert(this.intersect(plan.operands, true));
      case "not":
        return invert(this.evaluate(plan.operand));
      case "set": {
        const set = this.held(plan.term) as ParticipantSet;
        return set instanceof Bitset ? borrowed(set) : made(new Bitset().addMany(membersOf(set)));
      }
      case "scale": {
        const index = this.held(plan.term) as RangeIndex;
        if (plan.leaf.kind === "values") return made(index.among(plan.leaf));
        const ready = index.ready(plan.leaf);
        return ready ? borrowed(ready) : made(index.between(plan.leaf));
      }
      case "ids":
        return made(new Bitset().addMany((this.held(directorySource.term) as Directory).numbersOf(idListOf(plan.ids))));
    }
  }

  /** An AND of the plans, or of their inverses, which is the inverse of their OR. */
  private intersect(plans: readonly Plan[], inverses: boolean): Operand {
    let kept: Operand | undefined;
    let dropped: Operand | undefined;
    for (const plan of plans) {
      const sparse = inverses && dropped?.temporary && this.sparse(plan);
      if (sparse) {
        dropped?.bits.addMany(membersOf(sparse));
        continue;
      }
      const operand = this.evaluate(plan);
      if (operand.inverted !== inverses) dropped = dropped ? combine("or", dropped, operand) : operand;
      else kept = kept ? combine("and", kept, operand) : operand;
    }
    if (!kept) return { ...(dropped ?? borrowed(emptySet)), inverted: true };
    return dropped ? combine("andNot", kept, dropped) : { ...kept, inverted: false };
  }

  private sparse(plan: Plan): Bitmap | undefined {
    const set = plan.op === "set" ? (this.held(plan.term) as ParticipantSet) : undefined;
    return set instanceof Bitset ? undefined : set;
  }
}

const borrowed = (bits: Bitset): Operand => ({ bits, inverted: false, temporary: false });
const made = (bits: Bitset): Operand => ({ bits, inverted: false, temporary: true });
const invert = ({ bits, inverted, temporary }: Operand): Operand => ({ bits, inverted: !inverted, temporary });

function release({ bits, temporary }: Operand): void {
  if (temporary) bits.clear();
}

/** A formula of two operands' bits, whatever their flags, written over one of them if it may be. */
function combine(formula: Formula, a: Operand, b: Operand): Operand {
  const result = (a.temporary ? a.bits : b.temporary ? b.bits : new Bitset()).assign(formula, a.bits, b.bits);
  if (a.temporary) release(b);
  return made(result);
}
