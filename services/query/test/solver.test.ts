import { Work } from "@eligo/background";
import { sum } from "@eligo/schema";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { sample } from "../../../test/model/generate.ts";
import { mostAtOnce } from "../../../test/model/quotas.ts";
import { requireFit } from "../src/quotas/solver/problem.ts";
import { Solver } from "../src/quotas/solver/solver.ts";
import { tasks } from "../src/quotas/solver/tasks.ts";

const soon = () => performance.now() + 60_000;

/** Few groups in tight cells. Most match one cell of a quota, and some match several or none. */
const problems = fc.integer({ min: 1, max: 4 }).chain((quotas) => {
  const each = (arbitrary) => fc.array(arbitrary, { minLength: quotas, maxLength: quotas });
  const cells = fc.oneof({ weight: 7, arbitrary: fc.nat(2).map((cell) => [cell]) }, fc.subarray([0, 1, 2]));
  return fc.record({
    places: fc.integer({ min: 2, max: 4 }),
    sizes: each(fc.array(fc.constantFrom(0, 1, 1, 1, 1, 2), { minLength: 3, maxLength: 3 })),
    groups: fc.array(fc.record({ count: fc.constantFrom(1, 1, 2), cells: each(cells) }), {
      minLength: 4,
      maxLength: 9,
    }),
  });
});

function byBruteForce({ places, sizes, groups }, quotas = [...sizes.keys()]) {
  const people = groups.flatMap(({ count, cells }) => Array(count).fill(quotas.map((quota) => cells[quota])));
  return quotas.length === 0
    ? Math.min(people.length, places)
    : mostAtOnce(
        people,
        quotas.map((quota) => sizes[quota]),
        places,
      );
}

test("the largest number, the conflict and the sample agree with brute force", () => {
  const conflictSizes = new Set();
  for (const problem of sample(problems, 400, 1)) {
    const { largest, isExact, conflict } = tasks.feasibility({ problem, findsConflict: true }, soon());
    expect([largest, isExact], JSON.stringify(problem)).toEqual([byBruteForce(problem), true]);
    conflictSizes.add(conflict.length);
    const { shares } = tasks.sample({ problem, lots: problem.groups.map(() => 0.5) }, soon());
    if (largest === problem.places) {
      expect([conflict, sum(shares.map(({ count }) => count))]).toEqual([[], largest]);
      continue;
    }
    expect(shares).toBeUndefined();
    expect(byBruteForce(problem, conflict)).toBeLessThan(problem.places);
    for (const needed of conflict)
      expect(
        byBruteForce(
          problem,
          conflict.filter((quota) => quota !== needed),
        ),
      ).toBe(problem.places);
  }
  expect([...conflictSizes]).toEqual(expect.arrayContaining([0, 1, 2, 3]));
});

/** Any two of these four share a cell, but half of each would fill every cell. */
const halves = {
  places: 2,
  sizes: [
    [1, 1],
    [1, 1],
    [1, 1],
  ],
  groups: ["000", "011", "101", "110"].map((cells) => ({ count: 1, cells: [...cells].map((cell) => [Number(cell)]) })),
};

test("people are whole, and an answer that was not proved in time says so", () => {
  const asked = { problem: halves, findsConflict: true };
  expect(tasks.feasibility(asked, soon())).toEqual({ largest: 1, isExact: true, conflict: [0, 1, 2] });
  expect(tasks.feasibility(asked, 0)).toEqual({ largest: 1, isExact: false, conflict: [] });
});

test("an answer that overfills a cell, divides a person or takes too many from a group is refused", () => {
  const check = (...counts) =>
    requireFit(
      halves,
      counts.map((count) => ({ count, splits: [[count], [count], [count]] })),
    );
  check(0, 1, 0, 0);
  for (const counts of [[1, 1, 0, 0], [0.5, 0.5, 0.5, 0.5], [2, 0, 0, 0], [1, -1, 0, 0], [1]])
    expect(() => check(...counts)).toThrow("does not fit");
});

test.each([100, 10_000])("a sample of %i keeps the audience's mix wherever the quotas leave it free", (places) => {
  // A fifth of the audience are women, who must be half of the sample. The three ages may take any number of places.
  const counts = [
    [10_000, 4000, 6000],
    [8000, 40_000, 32_000],
  ];
  const groups = counts.flatMap((ages, sex) => ages.map((count, age) => ({ count, cells: [[sex], [age]] })));
  const problem = {
    places,
    groups,
    sizes: [
      [places / 2, places / 2],
      [places, places, places],
    ],
  };
  const { shares } = tasks.sample({ problem, lots: [0.1, 0.9, 0.5, 0.3, 0.7, 0.2] }, soon());
  expect(shares.map(({ count }) => (100 * count) / places)).toEqual([25, 10, 15, 5, 25, 20]);
});

test("matching two cells makes nobody likelier, and a full cell costs nothing to those who match another", () => {
  const groups = [[0], [0, 1], [1]].map((cells) => ({ count: 1000, cells: [cells] }));
  const countsWith = (sizes) =>
    tasks
      .sample({ problem: { places: 90, sizes: [sizes], groups }, lots: [0.5, 0.5, 0.5] }, soon())
      .shares.map(({ count }) => count);
  expect(countsWith([90, 90])).toEqual([30, 30, 30]);
  expect(countsWith([10, 90])).toEqual([10, 40, 40]);
});

test("a problem that outgrows the solver's time and memory gets the best answer found, and the memory goes back", async () => {
  // Ten quotas of fifty cells, in which everybody matches up to twenty. The cells of two quotas pull against each other.
  const draws = fc.sample(fc.nat(49), { seed: 1, numRuns: 20_000, unbiased: true });
  const upTo = (last) => Array.from({ length: last + 1 }, (_, cell) => cell);
  const groups = draws.map((own, group) => ({
    count: 1,
    cells: upTo(9).map((quota) =>
      upTo(quota < 2 ? [own, 49 - own][quota] : draws[(group * quota) % 20_000]).slice(-20),
    ),
  }));
  const problem = { places: 8000, sizes: upTo(9).map(() => upTo(49).map((cell) => 6 * cell + 1)), groups };
  const solver = new Solver(new URL("../../../dist/solver.js", import.meta.url), 1);
  onTestFinished(() => solver.close());
  const found = await solver.solve("feasibility", { problem, findsConflict: true }, new Work(""));
  expect([found.isExact, found.largest > 100, Boolean(solver.thread)]).toEqual([false, true, false]);

  const small = { places: 1, sizes: [[1]], groups: [{ count: 1, cells: [[0]] }] };
  expect(await solver.solve("feasibility", { problem: small }, new Work(""))).toMatchObject({ largest: 1 });
  expect(Boolean(solver.thread)).toBe(true);
});
