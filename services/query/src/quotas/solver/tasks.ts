import { findConflict } from "./conflict.ts";
import { findLargest, type Largest } from "./largest.ts";
import { findNearestMix } from "./nearest-mix.ts";
import type { Problem, Share } from "./problem.ts";

type Feasible = Largest & { readonly conflict: readonly number[] };
type Sample = Largest & { readonly shares?: readonly Share[] };

/**
 * What the solver's thread can be asked. `deadline` is a time of its `performance.now()`. `settleFor` is given the answer
 * that stands if the task is cut off from then on.
 */
export const tasks = {
  /** `conflict` has the indexes of quotas that cannot be met together. */
  feasibility(
    { problem, findsConflict }: { readonly problem: Problem; readonly findsConflict: boolean },
    deadline: number,
    settleFor: (answer: Feasible) => void = () => {},
  ): Feasible {
    const found = findLargest(problem, deadline, (largest) => settleFor({ largest, isExact: false, conflict: [] }));
    settleFor({ ...found, conflict: [] });
    const hasConflict = findsConflict && found.isExact && found.largest < problem.places;
    return { ...found, conflict: hasConflict ? findConflict(problem, deadline) : [] };
  },

  /** `shares` is missing if the places cannot be filled, or if the time ran out. */
  sample(
    { problem, lots }: { readonly problem: Problem; readonly lots: readonly number[] },
    deadline: number,
    settleFor: (answer: Sample) => void = () => {},
  ): Sample {
    const found = findLargest(problem, deadline, (largest) => settleFor({ largest, isExact: false }));
    settleFor(found);
    return found.largest < problem.places ? found : { ...found, shares: findNearestMix(problem, lots, deadline) };
  },
};

export type Tasks = typeof tasks;

export interface TaskMessage<Name extends keyof Tasks = keyof Tasks> {
  readonly name: Name;
  readonly input: Parameters<Tasks[Name]>[0];
  readonly seconds: number;
}

export interface AnswerMessage<Name extends keyof Tasks = keyof Tasks> {
  readonly answer: ReturnType<Tasks[Name]>;
  readonly isFinal: boolean;
  /** What the thread holds, and would keep. */
  readonly bytes: number;
}
