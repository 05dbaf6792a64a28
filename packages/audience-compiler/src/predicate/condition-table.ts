import { addTo, type Scale, studyFlags } from "@eligo/schema";
import type { Condition, Leaf, RangeLeaf } from "../normalise/condition.ts";
import { matches } from "./matches.ts";
import type { Subject } from "./subject.ts";

// A leaf's state for the current subject.
const [unmet, met, untested] = [0, 1, 2];

// Where a jump can lead besides another leaf.
const [fails, holds] = [-1, -2];

/** Longer lists are not indexed, and a longer history is searched instead of walked. */
const mostIndexed = 500;

interface Ranges {
  readonly filterId: string;
  readonly scale: Scale;
  /** Triples of a leaf's number and its two ends. */
  readonly bounds: number[];
}

/**
 * Many conditions, such as every live study's, laid out to be tested against one participant after another. Walking
 * thousands of trees is slow for want of cache, so the participant's answers mark the leaves that they meet, and each
 * condition is a few jumps between marks. It gives what `matches` gives, and leaves the rarer leaves to that.
 */
export class ConditionTable {
  private readonly leaves: Leaf[] = [];
  /** For each leaf: where to go if it is unmet, and if it is met. */
  private readonly jumps: number[] = [];
  private readonly byResponse = new Map<string, Map<string, number[]>>();
  private readonly byStudy = new Map<string, { readonly number: number; readonly flag: number }[]>();
  private readonly studyLeaves: number[] = [];
  private readonly ranges = new Map<string, Ranges>();
  private readonly initial: number[] = [];
  private states = new Uint8Array(0);
  private blank = new Uint8Array(0);
  private subject: Subject | undefined;

  /** Returns the condition's test. It is quick when all conditions are tried on one subject before the next. */
  add(condition: Condition): (subject: Subject) => boolean {
    const first = this.lay(condition, holds, fails);
    this.subject = undefined;
    return (subject) => this.run(first, subject);
  }

  private run(first: number, subject: Subject): boolean {
    if (subject !== this.subject) this.mark(subject);
    const { states, jumps } = this;
    let at = first;
    while (at >= 0) {
      const state = states[at] as number;
      at = jumps[2 * at + (state === untested ? Number(matches(this.leaves[at] as Leaf, subject)) : state)] as number;
    }
    return at === holds;
  }

  /** Lays a condition out from its end, so that each leaf knows what follows it. Returns where to start. */
  private lay(condition: Condition, ifMet: number, ifUnmet: number): number {
    switch (condition.kind) {
      case "and":
        return condition.children.reduceRight((next, child) => this.lay(child, next, ifUnmet), ifMet);
      case "or":
        return condition.children.reduceRight((next, child) => this.lay(child, ifMet, next), ifUnmet);
      case "not":
        return this.lay(condition.child, ifUnmet, ifMet);
      default: {
        const number = this.leaves.push(condition) - 1;
        this.jumps.push(ifUnmet, ifMet);
        this.initial.push(this.index(condition, number) ? unmet : untested);
        return number;
      }
    }
  }

  private index(leaf: Leaf, number: number): boolean {
    if (leaf.kind === "range") {
      this.rangesOf(leaf).bounds.push(number, leaf.lower, leaf.upper);
    } else if (leaf.kind === "responses" && !leaf.every && leaf.keys.size <= mostIndexed) {
      const byKey = this.byResponse.get(leaf.filterId) ?? new Map<string, number[]>();
      this.byResponse.set(leaf.filterId, byKey);
      for (const key of leaf.keys) addTo(byKey, key, number);
    } else if (
      leaf.kind === "entries" &&
      leaf.filterId !== "participant-groups" &&
      !leaf.every &&
      leaf.ids.size <= mostIndexed
    ) {
      this.studyLeaves.push(number);
      const marker = { number, flag: studyFlags[leaf.filterId] };
      for (const id of leaf.ids) addTo(this.byStudy, id, marker);
    } else return false;
    return true;
  }

  private rangesOf({ filterId, scale }: RangeLeaf): Ranges {
    const ranges = this.ranges.get(`${scale} ${filterId}`) ?? { filterId, scale, bounds: [] };
    this.ranges.set(`${scale} ${filterId}`, ranges);
    return ranges;
  }

  private mark(subject: Subject): void {
    if (this.blank.length !== this.initial.length)
      [this.blank, this.states] = [Uint8Array.from(this.initial), Uint8Array.from(this.initial)];
    const { states } = this;
    states.set(this.blank);
    this.subject = subject;

    for (const filterId of subject.person.answers.keys()) {
      const byKey = this.byResponse.get(filterId);
      if (byKey)
        for (const key of subject.keys(filterId)) for (const number of byKey.get(key) ?? []) states[number] = met;
    }
    for (const { filterId, scale, bounds } of this.ranges.values()) {
      for (const value of subject.measures(filterId, scale)) {
        for (let place = 0; place < bounds.length; place += 3) {
          (states[bounds[place] as number] as number) |=
            Number(value >= (bounds[place + 1] as number)) & Number(value <= (bounds[place + 2] as number));
        }
      }
    }
    this.markStudies(subject);
  }

  private markStudies({ history }: Subject): void {
    if (history.size > mostIndexed) for (const number of this.studyLeaves) this.states[number] = untested;
    if (history.size > mostIndexed || this.studyLeaves.length === 0) return;
    for (const id of history.studyIds()) {
      const markers = this.byStudy.get(id);
      if (!markers) continue;
      const flags = history.flagsOf(id);
      for (const { number, flag } of markers) if (flags & flag) this.states[number] = met;
    }
  }
}
