import type { Condition, Leaf } from "../normalise/condition.ts";
import { LeafMarks, untested } from "./leaf-marks.ts";
import { matches } from "./matches.ts";
import type { Subject } from "./subject.ts";

// Where a jump can lead besides another leaf.
const [fails, holds] = [-1, -2];

/**
 * Many conditions, such as every live study's, laid out to be tested against one participant after another. Walking
 * thousands of trees is slow for want of cache, so the participant's answers mark the leaves that they meet, and each
 * condition is a few jumps between marks. It gives what `matches` gives, and leaves the rarer leaves to that.
 */
export class ConditionTable {
  private readonly leaves: Leaf[] = [];
  /** The leaf at which each condition begins. */
  private readonly starts: Int32Array;
  /** For each leaf: where to go if it is unmet, and if it is met. */
  private readonly jumps: Int32Array;
  private readonly marks: LeafMarks;

  constructor(conditions: readonly Condition[]) {
    const jumps: number[] = [];
    /** Lays a condition out from its end, so that each leaf knows what follows it. Returns where to start. */
    const lay = (condition: Condition, ifMet: number, ifUnmet: number): number => {
      switch (condition.kind) {
        case "and":
          return condition.children.reduceRight((next, child) => lay(child, next, ifUnmet), ifMet);
        case "or":
          return condition.children.reduceRight((next, child) => lay(child, ifMet, next), ifUnmet);
        case "not":
          return lay(condition.child, ifUnmet, ifMet);
        default:
          jumps.push(ifUnmet, ifMet);
          return this.leaves.push(condition) - 1;
      }
    };
    this.starts = Int32Array.from(conditions, (condition) => lay(condition, holds, fails));
    this.jumps = Int32Array.from(jumps);
    this.marks = new LeafMarks(this.leaves);
  }

  /** The places of the conditions that the subject meets, ascending. */
  metBy(subject: Subject): number[] {
    const { starts, jumps, leaves } = this;
    const marks = this.marks.of(subject);
    const places: number[] = [];
    for (let place = 0; place < starts.length; place++) {
      let at = starts[place] as number;
      while (at >= 0) {
        const mark = marks[at] as number;
        at = jumps[2 * at + (mark === untested ? Number(matches(leaves[at] as Leaf, subject)) : mark)] as number;
      }
      if (at === holds) places.push(place);
    }
    return places;
  }
}
