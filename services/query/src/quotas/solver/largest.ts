import { sum } from "@eligo/schema/collections";
import { availableIn, mostFor, type Problem, placesIn, requireFit, type Share } from "./problem.ts";
import { Program } from "./program.ts";
import { Search } from "./search.ts";

export interface Largest {
  /** The most people who can all hold places at once, up to the problem's places. */
  readonly largest: number;
  /** False if the time ran out. `largest` is then the most for whom places were found. */
  readonly isExact: boolean;
}

/** Added to a bound before it is rounded down, so that an error of floating point can only make it too high. */
const margin = 1e-3;

/** A program with about this many entries is solved in a moment. */
const quickEntries = 50_000;

/**
 * Tries the quick ways first. An answer is exact as soon as it reaches a number that no answer can pass. `noteFound` is
 * told the best so far before each slower way, since that one may have to be cut off.
 */
export function findLargest(problem: Problem, deadline: number, noteFound?: (largest: number) => void): Largest {
  const checked = (shares: readonly Share[]): number => {
    requireFit(problem, shares);
    return placesIn(shares);
  };
  const most = simpleBound(problem);
  let found = checked(fillInOrder(problem));
  noteFound?.(found);
  const thinned = found < most && withFewerGroups(problem);
  if (thinned) found = Math.max(found, findLargest(thinned, (performance.now() + deadline) / 2).largest);
  if (found === most || performance.now() >= deadline) return { largest: found, isExact: found === most };
  noteFound?.(found);

  const steps = problem.groups.map((group) => [{ places: mostFor(group, problem), cost: -1 }]);
  const program = new Program(problem, steps, 0);
  return Search.on(program, deadline, (search) => {
    const inFractions = search.inFractions();
    if (!inFractions) return { largest: found, isExact: false };
    const bound = Math.floor(margin - inFractions.cost);
    if (found === bound) return { largest: found, isExact: true };
    const whole = search.byRounding(inFractions, margin - bound) ?? search.inWholeNumbers(0);
    const largest = Math.max(found, whole ? checked(program.sharesFor(whole.values)) : 0);
    return { largest, isExact: largest === bound || whole?.isBest === true };
  });
}

/** Every so many groups of a large problem, who can often fill all the places too. Missing for a small problem. */
function withFewerGroups(problem: Problem): Problem | undefined {
  const entries = sum(problem.groups.map(({ cells }) => sum(cells.map((some) => some.length))));
  const step = Math.floor(entries / quickEntries);
  const groups = problem.groups.filter((_, index) => index % step === 0);
  return step > 1 && groups.length < problem.groups.length ? { ...problem, groups } : undefined;
}

/** No answer is larger than the places, than the groups could take alone, or than any one quota can fill. */
function simpleBound(problem: Problem): number {
  const available = availableIn(problem);
  const ofQuotas = problem.sizes.map((sizes, quota) =>
    sum(sizes.map((size, cell) => Math.min(size, available[quota]?.[cell] as number))),
  );
  return Math.min(problem.places, sum(problem.groups.map((group) => mostFor(group, problem))), ...ofQuotas);
}

/** Gives each group in turn all the room that is left for it. */
function fillInOrder(problem: Problem): Share[] {
  const left = { places: problem.places, sizes: problem.sizes.map((sizes) => [...sizes]) };
  return problem.groups.map((group) => {
    const count = mostFor(group, left);
    left.places -= count;
    const splits = group.cells.map((cells, quota) => {
      const room = left.sizes[quota] as number[];
      let unplaced = count;
      return cells.map((cell) => {
        const placed = Math.min(unplaced, room[cell] as number);
        (room[cell] as number) -= placed;
        unplaced -= placed;
        return placed;
      });
    });
    return { count, splits };
  });
}
