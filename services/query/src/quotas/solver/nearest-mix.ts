import { sum } from "@eligo/schema/collections";
import { mostFor, type Problem, placesIn, requireFit, type Share } from "./problem.ts";
import { Program, type Step } from "./program.ts";
import { Search, tolerance } from "./search.ts";

/** Where rounding fails, the search in whole numbers stops this near to the least cost. */
const gap = 1e-3;

/**
 * Fills all the places, with a mix as near to the audience's own as the quotas allow. Missing if the time runs out.
 *
 * A group's fair share is its part of the audience, times the places. Its places cost `(0 + lot) / share`,
 * `(1 + lot) / share` and so on, and the sample of least cost is taken. Where no quota binds, every group so gets its fair
 * share to within about one place, and its `lot`, between 0 and 1, decides the rounding. Where a quota forces a cell up or
 * down, its groups move in proportion. This is the least chi-squared distance from the audience's mix.
 *
 * A column for every place would be too many. So places are priced one by one only near each group's present count,
 * and further away in ever longer steps. That is repeated until no count moves away.
 */
export function findNearestMix(problem: Problem, lots: readonly number[], deadline: number): Share[] | undefined {
  const { groups, places } = problem;
  const mosts = groups.map((group) => mostFor(group, problem));
  const people = sum(groups.map(({ count }, group) => (mosts[group] === 0 ? 0 : count)));
  const fairShares = groups.map(({ count }) => (count * places) / people);

  let counts = fairShares;
  for (;;) {
    const centres = counts.map((count, group) => Math.min(Math.round(count), mosts[group] as number));
    const steps = centres.map((centre, group) =>
      stepsAround(centre, mosts[group] as number, fairShares[group] as number, lots[group] as number),
    );
    const program = new Program(problem, steps, places);
    const outcome = Search.on(program, deadline, (search) => {
      const inFractions = search.inFractions();
      if (!inFractions) return undefined;
      counts = program.countsFor(inFractions.values);
      if (counts.some((count, group) => Math.abs(count - (centres[group] as number)) > 2 - tolerance)) return "moved";
      return search.byRounding(inFractions) ?? search.inWholeNumbers(gap);
    });
    if (outcome === "moved") continue;
    if (!outcome) return undefined;
    const shares = program.sharesFor(outcome.values);
    requireFit(problem, shares);
    if (placesIn(shares) !== places) throw new Error("The solver's sample does not have the size that was asked for.");
    return shares;
  }
}

/** With a centre of 10 and a most of 20, the steps end at 2, 6, 8, 9, 10, 11, 12, 14, 18 and 20. */
function stepsAround(centre: number, most: number, fairShare: number, lot: number): Step[] {
  const ends = new Set([centre, most]);
  for (let distance = 1; distance < most; distance *= 2) ends.add(centre - distance).add(centre + distance);
  const ascending = [...ends].filter((end) => end > 0 && end <= most).sort((a, b) => a - b);
  return ascending.map((end, index) => {
    const start = ascending[index - 1] ?? 0;
    return { places: end - start, cost: ((start + end - 1) / 2 + lot) / fairShare };
  });
}
