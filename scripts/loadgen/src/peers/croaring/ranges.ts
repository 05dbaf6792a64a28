import { firstIndex, sum } from "@eligo/schema";
import type { Bitmap, Roaring } from "./library.ts";

const mostSteps = 256;

/** Those who have a value for one number or date. Nobody in a generated panel has two. */
export interface Range {
  /** The members, in order of value. A position is an index into this. */
  readonly members: Uint32Array;
  /** The different values, ascending, and the position at which each begins. One more position marks the end. */
  readonly values: readonly number[];
  readonly starts: readonly number[];
  /** The first is empty, and the last has every member. */
  readonly steps: readonly Step[];
}

/** A cumulative bitmap, of the members before a position. */
export interface Step {
  readonly position: number;
  readonly before: Bitmap;
}

/** Up to 256 values get a step each, so that no end needs correcting. Otherwise the steps are evenly spaced. */
export function rangeOf(roaring: Roaring, byValue: readonly { value: number; set: Bitmap }[]): Range {
  const sorted = byValue.toSorted((a, b) => a.value - b.value);
  const members = new Uint32Array(sum(sorted.map(({ set }) => set.size)));
  const spacing = sorted.length <= mostSteps ? 0 : members.length / mostSteps;
  const starts = [0];
  const steps: Step[] = [{ position: 0, before: new roaring() }];
  let position = 0;
  for (const { set } of sorted) {
    members.set(set.toUint32Array(), position);
    position += set.size;
    starts.push(position);
    if (position < Math.min(steps.length * spacing, members.length)) continue;
    const last = steps.at(-1) as Step;
    const before = roaring.or(last.before, new roaring(members.subarray(last.position, position)));
    before.runOptimize();
    before.shrinkToFit();
    steps.push({ position, before });
  }
  return { members, values: sorted.map(({ value }) => value), starts, steps };
}

/** Where the members with a value from `lower` to `upper`, inclusive, begin and end. */
export function positionsOf({ values, starts }: Range, lower: number, upper: number): [start: number, end: number] {
  const startOf = (isPast: (value: number) => boolean): number =>
    starts[firstIndex(values.length, (index) => isPast(values[index] as number))] as number;
  return [startOf((value) => value >= lower), startOf((value) => value > upper)];
}

export function nearestStep({ steps }: Range, position: number): Step {
  const index = firstIndex(steps.length, (at) => (steps[at] as Step).position >= position);
  const [below, above] = [steps[index - 1], steps[index] as Step];
  return below && position - below.position < above.position - position ? below : above;
}
