import { directorySource, type Plan } from "@eligo/audience-compiler";
import { visibleTerm } from "@eligo/schema";
import type { Directory } from "./directory.ts";
import type { Held } from "./load.ts";
import type { RangeIndex } from "./range-index.ts";
import { Bitmap } from "./roaring.ts";

/** A set of participants, or all but those. A temporary bitmap may be changed, and must be cleared by its last user. */
interface Operand {
  readonly bitmap: Bitmap;
  readonly inverted: boolean;
  readonly temporary: boolean;
}

/** Operands are combined this many at a time, which bounds the memory that a wide audience takes. */
const operandsAtOnce = 32;

/** Runs plans on the bitmaps in memory. No complement is ever built: NOT is a flag until an AND subtracts it. */
export class Evaluation {
  constructor(private readonly held: (term: string) => Held) {}

  /** The last operation only counts, and builds nothing. */
  count(plan: Plan): number {
    const operands = ordered([this.visible(), ...this.operands(plan.op === "and" ? plan.operands : [plan], false)]);
    const last = operands.pop() as Operand;
    if (operands.length === 0) return last.bitmap.size;
    const rest = intersect(operands);
    const count = last.inverted ? rest.bitmap.andNotCardinality(last.bitmap) : rest.bitmap.andCardinality(last.bitmap);
    release(rest);
    release(last);
    return count;
  }

  /** A new bitmap of the visible participants who match. */
  members(plan: Plan): Bitmap {
    return this.within(this.visible().bitmap, plan);
  }

  /** A new bitmap of those in `audience` who match. */
  within(audience: Bitmap, plan: Plan): Bitmap {
    const operands = this.operands(plan.op === "and" ? plan.operands : [plan], false);
    const { bitmap, temporary } = intersect(ordered([borrowed(audience), ...operands]));
    return temporary ? bitmap : bitmap.clone();
  }

  countWithin(audience: Bitmap, plan: Plan): number {
    const operand = this.evaluate(plan);
    const count = operand.inverted
      ? audience.andNotCardinality(operand.bitmap)
      : audience.andCardinality(operand.bitmap);
    release(operand);
    return count;
  }

  private visible(): Operand {
    return borrowed(this.held(visibleTerm) as Bitmap);
  }

  private evaluate(plan: Plan): Operand {
    switch (plan.op) {
      case "and":
        return intersect(ordered(this.operands(plan.operands, false)));
      case "or":
        return invert(intersect(ordered(this.operands(plan.operands, true))));
      case "not":
        return invert(this.evaluate(plan.operand));
      case "set":
        return borrowed(this.held(plan.term) as Bitmap);
      case "scale": {
        const index = this.held(plan.term) as RangeIndex;
        if (plan.leaf.kind === "values") return made(index.among(plan.leaf));
        const remembered = index.remembered(plan.leaf);
        return remembered ? borrowed(remembered) : made(index.between(plan.leaf));
      }
      case "ids":
        return made(new Bitmap((this.held(directorySource.term) as Directory).numbersOf(plan.ids).sort()));
    }
  }

  /** The operands of an AND. An OR is the inverse of the AND of its inverted operands. */
  private operands(plans: readonly Plan[], inverted: boolean): Operand[] {
    let operands: Operand[] = [];
    let temporaries = 0;
    for (const plan of plans) {
      const operand = inverted ? invert(this.evaluate(plan)) : this.evaluate(plan);
      if (operand.inverted && operand.bitmap.isEmpty) continue;
      operands.push(operand);
      if (operand.temporary && ++temporaries % operandsAtOnce === 0) operands = [intersect(ordered(operands))];
    }
    return operands;
  }
}

const borrowed = (bitmap: Bitmap): Operand => ({ bitmap, inverted: false, temporary: false });
const made = (bitmap: Bitmap): Operand => ({ bitmap, inverted: false, temporary: true });
const invert = ({ bitmap, inverted, temporary }: Operand): Operand => ({ bitmap, inverted: !inverted, temporary });

function release({ bitmap, temporary }: Operand): void {
  if (temporary) bitmap.clear();
}

/** The smallest set first, so that the running result is small from the start; what is subtracted comes last. */
function ordered(operands: Operand[]): Operand[] {
  const kept = operands.filter(({ inverted }) => !inverted).map((operand) => ({ operand, size: operand.bitmap.size }));
  return [
    ...kept.sort((a, b) => a.size - b.size).map(({ operand }) => operand),
    ...operands.filter(({ inverted }) => inverted),
  ];
}

/** Takes ordered operands, and releases them. */
function intersect(operands: readonly Operand[]): Operand {
  const [first, ...others] = operands;
  if (!first) return invert(made(new Bitmap()));
  if (others.length === 0) return first;
  if (first.inverted) {
    const union = Bitmap.orMany(operands.map(({ bitmap }) => bitmap));
    for (const operand of operands) release(operand);
    return invert(made(union));
  }
  let result = first.temporary ? first.bitmap : undefined;
  for (const operand of others) {
    const { bitmap, inverted } = operand;
    if (!result) result = inverted ? Bitmap.andNot(first.bitmap, bitmap) : Bitmap.and(first.bitmap, bitmap);
    else if (inverted) result.andNotInPlace(bitmap);
    else result.andInPlace(bitmap);
    release(operand);
  }
  return made(result as Bitmap);
}
