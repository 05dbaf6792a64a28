import { directorySource, type Plan } from "@eligo/audience-compiler";
import { type Changes, type Day, scaleTerm, visibleTerm } from "@eligo/schema";
import { numbersInBits } from "@eligo/stored-sets";
import type { Follower } from "../../live/feed.ts";
import { type Operand, PageReaders } from "../evaluation/page-reader.ts";
import type { Directory } from "../ids/directory.ts";
import type { BitmapIndex } from "../index/bitmap-index.ts";
import { RangeIndex } from "../ranges/range-index.ts";
import { Bitset } from "../sets/bitset.ts";
import { Copy, type Copyable } from "./copy.ts";
import { ShortNumbers } from "./short-numbers.ts";
import { UsualWindow } from "./usual-window.ts";

const lastActiveTerm = scaleTerm("last-active-at", "date");

/** With more of the panel active than this, copies would save too little to be worth their memory. */
const largestShare = 2 / 3;

/** A count copies up to this many missing participants itself. More are left to `update`. */
const mostCopiedByCount = 512;

/** A count on the copies cannot pause, since they are never copied for a reader. So it may have only this many steps. */
const mostSteps = 500;

/** The part of the bitmap index that the copies rely on. */
export type Originals = Pick<BitmapIndex, "peek" | "onDrop">;

/**
 * Copies of the sets and ranges that counts use, with only the participants who were active lately. Nearly every count
 * has the activity window, and if 40% of the panel is active, it reads 40% as much from these. The copies follow the feed
 * like their originals, and a count that lacks one uses the originals meanwhile.
 */
export class ActiveCopies implements Follower {
  bytes = 0;
  private readonly window = new UsualWindow();
  /** Everyone who was active on the day `since` or later has a short number. Others may have one too. */
  private numbering: { readonly since: Day; readonly shorts: ShortNumbers } | undefined;
  private readonly copies = new Map<string, Copy>();
  private readonly unfilled = new Set<string>();
  private readonly resized = new Set<string>();
  private numberingBytes = 0;
  /** The visible participants who were active on the day `since` or later. It is made again after either copy has changed. */
  private audience: { readonly since: Day; readonly members: Bitset } | undefined;

  constructor(private readonly originals: Originals) {
    originals.onDrop((term) => this.drop(term));
  }

  get size(): number {
    return this.copies.size - this.unfilled.size;
  }

  /** The originals of the plan's sources must be in memory. Gives nothing if the copies cannot answer. */
  count(plan: Plan): number | undefined {
    const { since, rest } = splitOffWindow(plan) ?? {};
    if (since === undefined || !rest) return undefined;
    this.window.note(since);
    if (!this.numbering || since < this.numbering.since || stepsIn(plan) > mostSteps) return undefined;
    const { shorts } = this.numbering;

    const operands = new Map<string, Operand>();
    let isComplete = true;
    for (const term of termsOf(plan, [visibleTerm])) {
      const operand = term === directorySource.term ? this.directory(shorts) : this.filledCopy(term, shorts);
      if (operand) operands.set(term, operand);
      else isComplete = false;
    }
    if (!isComplete) return undefined;
    operands.set(visibleTerm, this.audienceSince(since));
    return new PageReaders((term) => operands.get(term) as Operand).count(rest);
  }

  /** Does a few milliseconds of the work that counts have left, and says whether there is more. */
  update(): boolean {
    const [term] = this.unfilled;
    if (term !== undefined) this.fill(term, this.copies.get(term) as Copy);
    this.measure();
    return this.unfilled.size > 0;
  }

  apply({ added = [], removed = [], measured = [] }: Changes): void {
    if (!this.numbering) return;
    const { since, shorts } = this.numbering;
    for (const [term, numbers] of added) this.toChange(term)?.changeMembers("add", numbers);
    for (const [term, numbers] of removed) this.toChange(term)?.changeMembers("remove", numbers);
    for (const [term, changes] of measured) {
      this.toChange(term)?.changeValues(changes);
      if (term !== lastActiveTerm) continue;
      for (const [number, days] of changes) if (days.some((day) => day >= since)) shorts.add(number);
    }
  }

  reset(): void {
    this.window.forgetChoice();
    this.dropAll();
  }

  private audienceSince(since: Day): Bitset {
    if (this.audience?.since === since) return this.audience.members;
    this.forgetAudience();
    const lastActive = this.copies.get(lastActiveTerm)?.loaded as RangeIndex;
    const members = Bitset.fromBits(lastActive.bitsBetween(since, Infinity));
    this.audience = { since, members: members.assign("and", members, this.copies.get(visibleTerm)?.loaded as Bitset) };
    return members;
  }

  private forgetAudience(): void {
    this.audience?.members.free();
    this.audience = undefined;
  }

  private filledCopy(term: string, shorts: ShortNumbers): Copyable | undefined {
    let copy = this.copies.get(term);
    if (!copy) {
      copy = new Copy(this.originals.peek(term) as Copyable, shorts);
      this.copies.set(term, copy);
    }
    while (copy.missing > 0 && copy.missing <= mostCopiedByCount) this.fill(term, copy);
    if (copy.missing === 0) return copy.loaded;
    this.unfilled.add(term);
    return undefined;
  }

  private directory(shorts: ShortNumbers): Operand {
    const directory = this.originals.peek(directorySource.term) as Directory;
    return { numbersOf: (ids) => shorts.shortsOf(directory.numbersOf(ids)) };
  }

  private fill(term: string, copy: Copy): void {
    if (copy.missing > 0) copy.fillFrom(this.originals.peek(term) as Copyable);
    if (copy.missing === 0) this.unfilled.delete(term);
    this.toChange(term);
  }

  private toChange(term: string): Copy | undefined {
    const copy = this.copies.get(term);
    if (copy) this.resized.add(term);
    if (term === visibleTerm || term === lastActiveTerm) this.forgetAudience();
    return copy;
  }

  /** Numbers the active participants anew if the usual window has changed. Counts ask for copies only after that. */
  followWindow(): void {
    const since = this.window.betterChoice();
    if (since === undefined) return;
    const lastActive = this.originals.peek(lastActiveTerm);
    const visible = this.originals.peek(visibleTerm);
    if (!(lastActive instanceof RangeIndex && visible instanceof Bitset)) return;
    this.window.choose(since);
    this.dropAll();
    const numbers = numbersInBits(lastActive.bitsBetween(since, Infinity));
    if (numbers.length > 0 && numbers.length <= largestShare * visible.size)
      this.numbering = { since, shorts: new ShortNumbers(numbers) };
  }

  private measure(): void {
    for (const term of this.resized) {
      const copy = this.copies.get(term) as Copy;
      const bytes = copy.loaded.bytes();
      this.bytes += bytes - copy.accountedBytes;
      copy.accountedBytes = bytes;
    }
    this.resized.clear();
    const bytes = this.numbering?.shorts.bytes() ?? 0;
    this.bytes += bytes - this.numberingBytes;
    this.numberingBytes = bytes;
  }

  private drop(term: string): void {
    const copy = this.toChange(term);
    if (!copy) return;
    copy.loaded.free();
    this.bytes -= copy.accountedBytes;
    for (const byTerm of [this.copies, this.unfilled, this.resized]) byTerm.delete(term);
  }

  private dropAll(): void {
    for (const term of this.copies.keys()) this.drop(term);
    this.numbering = undefined;
    this.measure();
  }
}

/** The first day of the activity window at the top of a plan, and what else the plan asks for. */
function splitOffWindow(plan: Plan): { readonly since: Day; readonly rest: Plan } | undefined {
  const operands = plan.op === "and" ? plan.operands : [plan];
  const window = operands.findLast((operand) => operand.op === "scale" && operand.term === lastActiveTerm);
  if (window?.op !== "scale" || window.leaf.kind !== "range") return undefined;
  const { lower, upper } = window.leaf;
  const others = operands.filter((operand) => operand !== window || upper < Infinity);
  return { since: lower, rest: others.length === 1 ? (others[0] as Plan) : { op: "and", operands: others } };
}

function termsOf(plan: Plan, found: string[]): string[] {
  if ("operands" in plan) for (const operand of plan.operands) termsOf(operand, found);
  else if (plan.op === "not") termsOf(plan.operand, found);
  else found.push(plan.op === "ids" ? directorySource.term : plan.term);
  return found;
}

/** Looking up a value in a range costs about a fiftieth of reading a set. */
function stepsIn(plan: Plan): number {
  if ("operands" in plan) return plan.operands.reduce((sum, operand) => sum + stepsIn(operand), 0);
  if (plan.op === "not") return stepsIn(plan.operand);
  return plan.op === "scale" && plan.leaf.kind === "values" ? 1 + plan.leaf.values.size / 50 : 1;
}
