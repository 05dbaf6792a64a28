import { visibleTerm } from "@eligo/schema";
import { packSortedPage, sortedPageOf } from "@eligo/stored-sets";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Directory } from "../src/bitmaps/ids/directory.ts";
import { inOrderOfValue } from "../src/bitmaps/ranges/in-order.ts";
import { RangeIndex } from "../src/bitmaps/ranges/range-index.ts";
import { Bitset } from "../src/bitmaps/sets/bitset.ts";
import { membersOf } from "./members.ts";

// Large enough for several pages, tiers and layers, which the end-to-end tests are too small to reach.

const shapes = {
  "a few values": (n) => n % 7,
  "one common value among rare ones": (n) => (n % 3 ? 0 : (n % 5000) / 8 - 300),
  "all different": (n) => n / 1000,
};

/** From each participant's values. */
function indexOf(truth) {
  const pairs = truth.flatMap((values, n) => values.map((value) => [n, value]));
  const pages = [0, 1].map((page) => {
    const some = pairs.filter(([n]) => n >> 16 === page);
    const sorted = sortedPageOf(
      Uint32Array.from(some, ([n]) => n),
      Float64Array.from(some, ([, value]) => value),
    );
    return [page, packSortedPage(sorted)];
  });
  return RangeIndex.from(new Map(pages));
}

const cases = Object.keys(shapes).flatMap((name) => [
  [name, [0, 1, 1]],
  [name, [0, 1, 1, 2, 3]],
]);

test.each(cases)("ranges over %s, %j a participant, match a scan before and after changes", async (name, counts) => {
  const random = fc.sample(fc.nat(10_000_000), { seed: 1, numRuns: 20_000, unbiased: true });
  let drawn = 0;
  const draw = () => random[drawn++ % random.length] + drawn;
  const valuesFor = (shift) => [
    ...new Set(Array.from({ length: counts[draw() % counts.length] }, () => shapes[name](draw()) + shift)),
  ];
  const truth = Array.from({ length: 70_000 }, () => valuesFor(0));
  const index = await indexOf(truth);
  const everyone = Bitset.of(Array(140_000).keys());
  const found = (leaf, from = index) =>
    membersOf((term) => (term === visibleTerm ? everyone : from), { op: "scale", term: "scale", leaf }).join();
  const scan = (test) => truth.flatMap((values, n) => (test(values) ? [n] : [])).join();
  const wide = { lower: 0, upper: 3000 };
  const copy = index.copy();
  const atFirst = found({ kind: "range", ...wide });

  for (let round = 0; round < 10; round++) {
    const [lower, upper] = [
      round % 7 ? shapes[name](draw()) : -Infinity,
      round % 5 ? shapes[name](draw()) : Infinity,
    ].sort((a, b) => a - b);
    for (const range of [{ lower, upper }, wide]) {
      expect(found({ kind: "range", ...range })).toBe(
        scan((values) => values.some((value) => value >= range.lower && value <= range.upper)),
      );
    }
    const wanted = new Set(
      truth
        .slice(round * 50)
        .find((values) => values.length > 0)
        .concat(shapes[name](round))
        .slice(0, 2),
    );
    for (const n of [round, 69_000 + round, 131_000]) {
      const isInside = (truth[n] ?? []).some((value) => value >= lower && value <= upper);
      expect(index.hasAnybody(Bitset.of([n]), lower, upper)).toBe(isInside);
    }
    const every = round % 2 === 0;
    expect(found({ kind: "values", values: wanted, every })).toBe(
      scan((values) => [...wanted][every ? "every" : "some"]((value) => values.includes(value))),
    );
    // Few enough that some rounds leave them beside the index, and often for the same participants.
    for (let change = 0; change < 70; change++) {
      const n = change === 0 ? 131_000 + round * 20 : draw() % (change % 2 ? 50 : 70_000);
      truth[n] = valuesFor([0, 0.5, 1e6][round % 3]);
      index.change([[n, truth[n]]]);
    }
  }

  expect(found({ kind: "range", ...wide }, copy)).toBe(atFirst);
  expect(found({ kind: "range", ...wide })).not.toBe(atFirst);
  copy.free();

  const isInAudience = (n) => n % 97 === 0;
  const audience = () => Bitset.of([...truth.keys()].filter(isInAudience));
  const tally = new Map();
  for (const value of truth.filter((_, n) => isInAudience(n)).flat()) tally.set(value, (tally.get(value) ?? 0) + 1);
  const tallied = new Map();
  for (let page = 0; page < index.pageCount; page++) index.tally(page, audience(), tallied);
  expect([...tallied].sort()).toEqual([...tally].sort());
  for (const sign of [1, -1]) {
    const from = shapes[name](1000);
    const placed = truth
      .flatMap((values, n) =>
        isInAudience(n) && values.length > 0 ? [[Math[sign > 0 ? "min" : "max"](...values), n]] : [],
      )
      .filter(([value]) => sign * value >= sign * from)
      .sort((a, b) => sign * (a[0] - b[0]) || a[1] - b[1]);
    expect([...inOrderOfValue(index, audience(), sign < 0, from)]).toEqual(placed);
  }
});

test("the directory finds every id as it grows, and the new number of one that returns", () => {
  const directory = new Directory();
  const ids = Array.from({ length: 70_000 }, (_, n) => `${n % 2 ? "🍍" : "p"}${n}`);
  const numbersOf = (some) => [...directory.numbersOf(some)];
  const numbers = ids.map((_, n) => n + 1);
  for (const start of [0, 35_000])
    directory.addAll(numbers.slice(start, start + 35_000), ids.slice(start, start + 35_000).join("\n"));
  expect(numbersOf(ids).join()).toBe(numbers.join());
  expect([
    numbersOf(["P4", "p4", "p1", "", "p6\np8", "p4\u0100", "\u01704", "p4".padEnd(600), "🍍69999"]),
    numbersOf([]),
  ]).toEqual([[5, 70_000], []]);
  directory.addAll([70_001, 70_002], "\np2");
  expect(numbersOf(["p2", ""])).toEqual([70_002]);
});
