import { addTo, groupBy, measuresOf, responseKey, type Scale, studyFlags } from "@eligo/schema";
import type { Leaf, RangeLeaf } from "../normalise/condition.ts";
import { longHistory, type Subject } from "./subject.ts";

// A leaf's mark for one participant.
const [unmet, met] = [0, 1];
export const untested = 2;

/** A leaf with more values is left untested, so that the index stays small. */
const mostIndexed = 500;

interface Ranges {
  readonly filterId: string;
  readonly scale: Scale;
  readonly leaves: Int32Array;
  /** Each leaf's two ends. */
  readonly ends: Float64Array;
}

/** An index from a participant's answers and studies to the leaves that they meet. */
export class LeafMarks {
  private readonly byResponse = new Map<string, Map<string, number[]>>();
  /** A leaf's number times 256, plus the flag of its list. */
  private readonly byStudy = new Map<string, number[]>();
  private readonly studyLeaves: number[] = [];
  private readonly ranges: readonly Ranges[];
  private readonly blank: Uint8Array;
  private readonly marks: Uint8Array;

  constructor(leaves: readonly Leaf[]) {
    this.blank = Uint8Array.from(leaves, (leaf, number) =>
      leaf.kind === "range" || this.index(leaf, number) ? unmet : untested,
    );
    this.marks = this.blank.slice();
    const ranges = leaves.flatMap((leaf, number) => (leaf.kind === "range" ? [{ ...leaf, number }] : []));
    this.ranges = [...groupBy(ranges, ({ scale, filterId }) => `${scale} ${filterId}`).values()].map((some) => ({
      filterId: (some[0] as RangeLeaf).filterId,
      scale: (some[0] as RangeLeaf).scale,
      leaves: Int32Array.from(some, ({ number }) => number),
      ends: Float64Array.from(some.flatMap(({ lower, upper }) => [lower, upper])),
    }));
  }

  /** Each leaf's mark, in an array that the next call overwrites. */
  of(subject: Subject): Uint8Array {
    this.marks.set(this.blank);
    this.markResponses(subject);
    this.markRanges(subject);
    this.markStudies(subject);
    return this.marks;
  }

  private index(leaf: Leaf, number: number): boolean {
    if (leaf.kind === "responses" && !leaf.every && leaf.keys.size <= mostIndexed) {
      const byKey = this.byResponse.get(leaf.filterId) ?? new Map<string, number[]>();
      this.byResponse.set(leaf.filterId, byKey);
      for (const key of leaf.keys) addTo(byKey, key, number);
      return true;
    }
    if (leaf.kind !== "entries" || leaf.filterId === "participant-groups") return false;
    if (leaf.every || leaf.ids.size > mostIndexed) return false;
    this.studyLeaves.push(number);
    for (const id of leaf.ids) addTo(this.byStudy, id, number * 256 + studyFlags[leaf.filterId]);
    return true;
  }

  private markResponses({ person }: Subject): void {
    const { marks } = this;
    for (const [filterId, { value: responses }] of person.answers) {
      const byKey = this.byResponse.get(filterId);
      if (!byKey) continue;
      for (const response of responses) {
        const leaves = byKey.get(responseKey(response));
        for (let place = 0; leaves && place < leaves.length; place++) marks[leaves[place] as number] = met;
      }
    }
  }

  private markRanges({ person }: Subject): void {
    const { marks } = this;
    for (const { filterId, scale, leaves, ends } of this.ranges) {
      for (const value of measuresOf(person, filterId, scale)) {
        // Arithmetic instead of branches, which would be mispredicted half the time.
        for (let place = 0; place < leaves.length; place++) {
          (marks[leaves[place] as number] as number) |=
            +(value >= (ends[2 * place] as number)) & +(value <= (ends[2 * place + 1] as number));
        }
      }
    }
  }

  private markStudies({ history }: Subject): void {
    const { marks, studyLeaves } = this;
    if (history.size > longHistory) for (const number of studyLeaves) marks[number] = untested;
    if (history.size > longHistory || studyLeaves.length === 0) return;
    for (const id of history.studyIds()) {
      const markers = this.byStudy.get(id);
      if (!markers) continue;
      const flags = history.flagsOf(id);
      for (const marker of markers) if (flags & marker & 255) marks[marker >>> 8] = met;
    }
  }
}
