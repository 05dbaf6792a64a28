import fc from "fast-check";
import { expect, test } from "vitest";
import { Directory } from "../src/bitmaps/directory.ts";
import { RangeIndex } from "../src/bitmaps/range-index.ts";
import { Bitmap } from "../src/bitmaps/roaring.ts";

// Large enough for many bins, both digits and several layers, which the end-to-end tests are too small to reach.

const shapes = {
  "a few values": (n) => n % 7,
  "one common value among rare ones": (n) => (n % 3 ? 0 : (n % 5000) / 8 - 300),
  "all different": (n) => n / 1000,
};

test.each(Object.keys(shapes))("ranges over %s match a scan, before and after changes", async (name) => {
  const random = fc.sample(fc.nat(10_000_000), { seed: 1, numRuns: 20_000, unbiased: true });
  let drawn = 0;
  const draw = () => random[drawn++ % random.length] + drawn;
  const valuesFor = (shift) => [
    ...new Set(Array.from({ length: [0, 1, 1, 2, 3][draw() % 5] }, () => shapes[name](draw()) + shift)),
  ];
  const truth = Array.from({ length: 20_000 }, () => valuesFor(0));
  const index = await RangeIndex.build(
    Uint32Array.from(truth.flatMap((values, n) => values.map(() => n))),
    Float64Array.from(truth.flat()),
  );
  const scan = (test) => truth.flatMap((values, n) => (test(values) ? [n] : [])).join();
  const kept = { lower: 0, upper: 3000 };

  for (let round = 0; round < 30; round++) {
    const [lower, upper] = [
      round % 7 ? shapes[name](draw()) : -Infinity,
      round % 5 ? shapes[name](draw()) : Infinity,
    ].sort((a, b) => a - b);
    for (const range of [{ lower, upper }, kept]) {
      expect(index.remembered(range).toArray().join()).toBe(
        scan((values) => values.some((value) => value >= range.lower && value <= range.upper)),
      );
    }
    const wanted = new Set(truth.slice(round * 50).find((values) => values.length === 2));
    const every = round % 2 === 0;
    expect(index.among({ values: wanted, every }).toArray().join()).toBe(
      scan((values) => [...wanted][every ? "every" : "some"]((value) => values.includes(value))),
    );
    index.forgetOldRanges();
    for (let change = 0; change < 200; change++) {
      const n = change === 0 ? truth.length : draw() % truth.length;
      truth[n] = valuesFor([0, 0.5, 1e6][round % 3]);
      index.set(n, truth[n]);
    }
  }
  const tally = new Map();
  for (const value of truth.slice(0, 999).flat()) tally.set(value, (tally.get(value) ?? 0) + 1);
  expect([...index.tally(Bitmap.fromRange(0, 999))].sort()).toEqual([...tally].sort());
});

test("the directory finds every id as it grows, and none that was erased", () => {
  const directory = new Directory();
  const ids = Array.from({ length: 70_000 }, (_, n) => `${n % 2 ? "🍍" : "p"}${n}`);
  for (const [n, id] of ids.entries()) directory.add(n + 1, id);
  expect(directory.numbersOf(ids).every((number, n) => number === n + 1)).toBe(true);
  directory.erase(3);
  expect([...directory.numbersOf(["p2", "P4", "p4", "p1", "", "🍍69999"])]).toEqual([5, 70_000]);
  directory.add(70_001, "p2");
  expect([...directory.numbersOf(["p2"])]).toEqual([70_001]);
});
