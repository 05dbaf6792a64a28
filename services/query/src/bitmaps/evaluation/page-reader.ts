import { directorySource, type Plan } from "@eligo/audience-compiler";
import { visibleTerm } from "@eligo/schema";
import type { Directory } from "../ids/directory.ts";
import { countCommon, mostOperands, zeroPage } from "../memory/kernels.ts";
import { workingPage } from "../memory/pages.ts";
import type { RangeIndex } from "../ranges/range-index.ts";
import { Bitset } from "../sets/bitset.ts";
import type { ParticipantSet } from "../sets/participant-set.ts";
import { SparseSet } from "../sets/sparse-set.ts";
import {
  adding,
  addingSparse,
  inTurn,
  keeping,
  type ReadPage,
  removing,
  removingSparse,
  type Step,
  withDense,
} from "./steps.ts";

type Ids = Pick<Directory, "numbersOf">;

/** What a plan finds under a term. */
export type Operand = ParticipantSet | RangeIndex | Ids;

/** The operands of an OR, by how they are read. */
interface Union {
  readonly dense: Bitset[];
  readonly sparse: SparseSet[];
  /** Ranges and nested groups, each of which is worked out a page at a time. */
  readonly computed: Plan[];
}

const nobody: ReadPage = () => zeroPage;

/**
 * Turns a plan into a function that works out one page of its result. Running results then stay in the processor's
 * nearest cache, and each set is read once. No complement is ever built: NOT subtracts. Every answer lies within the
 * visible participants, so what a page says of the others does not matter. A reader is good while its sets stay the same.
 */
export class PageReaders {
  constructor(readonly loaded: (term: string) => Operand) {}

  get everyone(): Bitset {
    return this.loaded(visibleTerm) as Bitset;
  }

  /** How many visible participants match, without a pause. */
  count(plan: Plan): number {
    const { everyone } = this;
    const set = plan.op === "set" && this.loaded(plan.term);
    if (set instanceof SparseSet) return set.countCommon(everyone);
    const read = this.readerFor(plan);
    let count = 0;
    for (let page = 0; page < everyone.pageCount; page++) count += countWithin(everyone, page, read(page));
    return count;
  }

  /** It uses the working pages from `depth` on. */
  readerFor(plan: Plan, depth = 0): ReadPage {
    if (plan.op === "and") return this.allOf(plan.operands, depth);
    return plan.op === "not" ? this.allOf([plan], depth) : this.anyOf(this.unionOf(plan), depth);
  }

  private unionOf(plan: Plan, union: Union = { dense: [], sparse: [], computed: [] }): Union {
    if (plan.op === "or") {
      for (const operand of plan.operands) this.unionOf(operand, union);
      return union;
    }
    const set = this.setFor(plan);
    if (set instanceof Bitset) union.dense.push(set);
    else if (set) union.sparse.push(set);
    else if (plan.op !== "scale" || (this.loaded(plan.term) as RangeIndex).pageCount > 0) union.computed.push(plan);
    return union;
  }

  private setFor(plan: Plan): ParticipantSet | undefined {
    if (plan.op === "set") return this.loaded(plan.term) as ParticipantSet;
    if (plan.op === "ids") return SparseSet.of((this.loaded(directorySource.term) as Ids).numbersOf(plan.ids));
    return undefined;
  }

  private anyOf({ dense, sparse, computed }: Union, depth: number): ReadPage {
    const into = workingPage(depth);
    const [firstComputed, ...otherComputed] = computed;
    const firstDense = firstComputed ? undefined : dense.pop();
    const first = firstComputed ? this.computing(firstComputed, depth) : firstDense ? pagesOf(firstDense) : nobody;
    return inTurn(first, [
      ...withDense("or", dense, into),
      ...otherComputed.map((plan) => adding(this.computing(plan, depth + 1), into)),
      ...addingSparse(sparse, into),
    ]);
  }

  private allOf(operands: readonly Plan[], depth: number): ReadPage {
    const into = workingPage(depth);
    const dense: Bitset[] = [];
    const steps: Step[] = [];
    const wanted: Union[] = [];
    const unwanted: Union = { dense: [], sparse: [], computed: [] };
    const sort = (operand: Plan): void => {
      if (operand.op === "and") operand.operands.forEach(sort);
      else if (operand.op === "not") this.unionOf(operand.operand, unwanted);
      else {
        const union = this.unionOf(operand);
        const count = union.sparse.length + union.computed.length === 0 ? union.dense.length : 0;
        if (count === 1) dense.push(...union.dense);
        else if (count > 1 && count <= mostOperands) steps.push(...withDense("andAny", union.dense, into));
        else wanted.push(union);
      }
    };
    operands.forEach(sort);

    const firstWanted = wanted.pop();
    return inTurn(firstWanted ? this.anyOf(firstWanted, depth) : pagesOf(dense.pop() ?? this.everyone), [
      ...withDense("and", dense, into),
      ...steps,
      ...wanted.map((union) => keeping(this.anyOf(union, depth + 1), into)),
      ...withDense("andNone", unwanted.dense, into),
      ...unwanted.computed.map((plan) => removing(this.computing(plan, depth + 1), into)),
      ...removingSparse(unwanted.sparse, into),
    ]);
  }

  private computing(plan: Plan, depth: number): ReadPage {
    if (plan.op !== "scale") return this.readerFor(plan, depth);
    const index = this.loaded(plan.term) as RangeIndex;
    const { leaf } = plan;
    const into = workingPage(depth);
    if (leaf.kind === "range") return (page) => index.pageAt(page)?.between(leaf.lower, leaf.upper, into) ?? zeroPage;
    const among = (values: ReadonlySet<number>, level: number): ReadPage => {
      const address = workingPage(level);
      return (page) => index.pageAt(page)?.among(values, address) ?? zeroPage;
    };
    if (!leaf.every) return among(leaf.values, depth);
    return (page) => {
      let result = this.everyone.pageAt(page);
      for (const value of leaf.values) {
        result = keeping(among(new Set([value]), depth + 1), into)(page, result);
        if (countCommon(result, result) === 0) return zeroPage;
      }
      return result;
    };
  }
}

/** How many of an audience are among the bits of one page. */
export function countWithin(audience: Bitset, page: number, bits: number): number {
  return bits === zeroPage ? 0 : countCommon(bits, audience.pageAt(page));
}

function pagesOf(set: Bitset): ReadPage {
  return (page) => set.pageAt(page);
}
