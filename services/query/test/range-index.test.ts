import fc from "fast-check";
import { expect, test } from "vitest";
import { Bitset } from "../src/bitmaps/bitset.ts";
import { Directory } from "../src/bitmaps/directory.ts";
import { RangeIndex } from "../src/bitmaps/range-index.ts";

// Large enough for many bins, tiers and layers, which the end-to-end tests are too small to reach.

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
  const truth = Array.from({ length: 70_000 }, () => valuesFor(0));
  const index = await RangeIndex.build(
    Uint32Array.from(truth.flatMap((values, n) => values.map(() => n))),
    Float64Array.from(truth.flat()),
  );
  const scan = (test) => truth.flatMap((values, n) => (test(values) ? [n] : [])).join();
  const kept = { lower: 0, upper: 3000 };

  for (let asked = 0; asked < 3; asked++) index.ready(kept);
  index.chooseFavourite();

  for (let round = 0; round < 15; round++) {
    const [lower, upper] = [
      round % 7 ? shapes[name](draw()) : -Infinity,
      round % 5 ? shapes[name](draw()) : Infinity,
    ].sort((a, b) => a - b);
    for (const range of [{ lower, upper }, kept]) {
      expect((range === kept ? index.ready(range) : index.between(range)).toUint32Array().join()).toBe(
        scan((values) => values.some((value) => value >= range.lower && value <= range.upper)),
      );
    }
    const wanted = new Set(truth.slice(round * 50).find((values) => values.length === 2));
    const every = round % 2 === 0;
    expect(index.among({ values: wanted, every }).toUint32Array().join()).toBe(
      scan((values) => [...wanted][every ? "every" : "some"]((value) => values.includes(value))),
    );
    for (let change = 0; change < 200; change++) {
      const n = change === 0 ? truth.length : draw() % truth.length;
      truth[n] = valuesFor([0, 0.5, 1e6][round % 3]);
      index.set(n, truth[n]);
    }
  }
  const tally = new Map();
  for (const value of truth.slice(0, 999).flat()) tally.set(value, (tally.get(value) ?? 0) + 1);
  expect([...index.tally(new Bitset().addMany(Uint32Array.from(Array(999).keys())))].sort()).toEqual([...tally].sort());
});

test("an index is worn once it has outgrown its tiers, or one bin is crowded", async () => {
  const isWornAfter = async (built, added, valueFor) => {
    const numbers = Uint32Array.from({ length: built }, (_, n) => n);
    const index = await RangeIndex.build(
      numbers,
      Float64Array.from(numbers, (n) => n % 10),
    );
    for (let n = built; n < built + added; n++) index.set(n, [valueFor(n)]);
    return index.isWorn;
  };
  expect(await isWornAfter(3000, 40_000, (n) => n % 10)).toBe(true);
  expect(await isWornAfter(30_000, 40_000, (n) => n % 10)).toBe(false);
  expect(await isWornAfter(30_000, 40_000, (n) => n)).toBe(true);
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
