import { dayOf, latestBirthForAge } from "@eligo/schema";
import type { Criteria, Range as RangeLeaf, Select } from "../../panel/criteria.ts";
import type { Bitmap, Roaring } from "./library.ts";
import { type Index, scaleValue } from "./load.ts";
import { nearestStep, positionsOf, type Range } from "./ranges.ts";

/** From this many bitmaps on, combining them one by one with a result that may be a sorted list is the slower way. */
const many = 8;

/** Those who are in every bitmap of `within`, and in none of `without`. */
interface Intersection {
  readonly within: Bitmap[];
  readonly without: Bitmap[];
}

/** Counts an audience from its JSON. The last operation only counts, and builds no bitmap. */
export function countIn(roaring: Roaring, index: Index, criteria: Criteria): number {
  const evaluation = new Evaluation(roaring, index);
  try {
    return evaluation.count(criteria);
  } finally {
    evaluation.dispose();
  }
}

class Evaluation {
  /** The bitmaps that this count made, which it may change in place. */
  private readonly made = new Set<Bitmap>();

  constructor(
    private readonly roaring: Roaring,
    private readonly index: Index,
  ) {}

  count(node: Criteria): number {
    if (node.type === "SELECT" || node.type === "OR") {
      const parts = this.partsOf(node);
      const last = parts.pop();
      return last && parts.length > 0 ? this.union(parts).orCardinality(last) : (last?.size ?? 0);
    }
    const { within, without } = this.intersectionOf(node);
    const excluded = without.pop();
    if (excluded) return this.intersect({ within, without }).andNotCardinality(excluded);
    const last = within.pop() as Bitmap;
    return within.length > 0 ? this.intersect({ within, without }).andCardinality(last) : last.size;
  }

  dispose(): void {
    for (const bitmap of this.made) bitmap.dispose();
  }

  /** The smallest of `within` comes first, and there is at least one. */
  private intersectionOf(node: Criteria): Intersection {
    const found: Intersection = { within: [], without: [] };
    this.narrow(found, node);
    if (found.within.length === 0) found.within.push(this.index.everyone);
    found.within.sort((a, b) => a.size - b.size);
    return found;
  }

  private narrow(intersection: Intersection, node: Criteria): void {
    if (node.type === "AND") {
      for (const child of node.criteria) this.narrow(intersection, child);
    } else if (node.type === "NOT") {
      const parts = this.partsOf(node.criteria);
      if (parts.length < many) intersection.without.push(...parts);
      else intersection.within.push(this.intersect({ within: [this.index.everyone], without: parts }));
    } else if ("selectedRange" in node) {
      this.narrowToRange(intersection, node);
    } else {
      intersection.within.push(this.union(this.partsOf(node)));
    }
  }

  /** The bitmaps whose union matches a node. */
  private partsOf(node: Criteria): Bitmap[] {
    if (node.type === "SELECT") return this.selected(node);
    if (node.type === "OR") return node.criteria.flatMap((child) => this.partsOf(child));
    return [this.intersect(this.intersectionOf(node))];
  }

  private selected({ filterId, selectedValues }: Select): Bitmap[] {
    const { sets, numbers } = this.index;
    if (filterId !== "participant-id") return selectedValues.flatMap((value) => sets.get(filterId)?.get(value) ?? []);
    const members = new Uint32Array(selectedValues.length);
    let found = 0;
    for (const id of selectedValues) {
      const member = numbers.get(id);
      if (member !== undefined) members[found++] = member;
    }
    return [this.own(new this.roaring(members.subarray(0, found).sort()))];
  }

  /** A range is the difference of the two nearest steps, with the members between each step and its end corrected. */
  private narrowToRange({ within, without }: Intersection, leaf: RangeLeaf): void {
    const [filterId, lower, upper] = boundsOf(leaf);
    const range = this.index.ranges.get(filterId) as Range;
    const [start, end] = positionsOf(range, lower, upper);
    const [low, high] = [nearestStep(range, start), nearestStep(range, end)];
    if (low.position === start && high.position === end) {
      within.push(high.before);
      if (start > 0) without.push(low.before);
      return;
    }
    const between = (from: number, to: number): Uint32Array => range.members.subarray(from, to);
    const near = this.own(this.roaring.andNot(high.before, low.before));
    // A span that runs backwards is empty. Removing comes last, since both ends may lie beside the same step.
    near.addMany(between(start, low.position)).addMany(between(high.position, end));
    within.push(near.removeMany(between(low.position, start)).removeMany(between(end, high.position)));
  }

  private union(parts: readonly Bitmap[]): Bitmap {
    if (parts.length === 0 || parts.length >= many) return this.own(this.roaring.orMany(parts));
    return parts.reduce((result, part) =>
      this.made.has(result) ? result.orInPlace(part) : this.own(this.roaring.or(result, part)),
    );
  }

  private intersect({ within, without }: Intersection): Bitmap {
    const common = within.reduce((result, part) =>
      this.made.has(result) ? result.andInPlace(part) : this.own(this.roaring.and(result, part)),
    );
    return without.reduce(
      (result, part) =>
        this.made.has(result) ? result.andNotInPlace(part) : this.own(this.roaring.andNot(result, part)),
      common,
    );
  }

  private own(bitmap: Bitmap): Bitmap {
    this.made.add(bitmap);
    return bitmap;
  }
}

function boundsOf({ filterId, selectedRange }: RangeLeaf): [filterId: string, lower: number, upper: number] {
  const [lower, upper] = [scaleValue(selectedRange.lower), scaleValue(selectedRange.upper)];
  if (filterId !== "age") return [filterId, lower, upper];
  const today = dayOf(Date.now());
  return ["date-of-birth", latestBirthForAge(today, upper + 1) + 1, latestBirthForAge(today, lower)];
}
