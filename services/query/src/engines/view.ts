import type { Condition } from "@eligo/audience-compiler";
import type { Scale } from "@eligo/schema";

export type EngineName = "bitmap" | "sql";

export interface FunnelStep {
  /** How many meet this step. */
  readonly alone: number;
  /** How many meet it and all before it. */
  readonly cumulative: number;
  /** How many meet all the others. */
  readonly without: number;
}

/** Those who meet exactly the same ones among some conditions. */
export interface Combination {
  /** The indexes of those conditions, ascending. */
  readonly met: readonly number[];
  /** Participant numbers, ascending. */
  readonly members: Uint32Array;
}

/** The panel at one moment, as one engine sees it. Every answer leaves out the banned and the deleted. */
export interface View {
  readonly engine: EngineName;
  count(audience: Condition): Promise<number>;
  /** For each part, how many of the audience meet it. */
  countEach(audience: Condition, parts: readonly Condition[]): Promise<number[]>;
  /** Divides the audience by the parts that they meet, in any order. Missing if that makes more than `most`. */
  combinations(audience: Condition, parts: readonly Condition[], most: number): Promise<Combination[] | undefined>;
  funnel(base: Condition, steps: readonly Condition[]): Promise<FunnelStep[]>;
  /** How many of the audience have each stored number or day. */
  tallyMeasures(audience: Condition, filterId: string, scale: Scale): Promise<Map<number, number>>;
  /** Participant numbers, ascending. */
  members(audience: Condition): Promise<Uint32Array>;
  /** A bit for each participant number, set for those who match. The bits of the banned and deleted may be anything. */
  bits(condition: Condition): Promise<Uint32Array>;
}
