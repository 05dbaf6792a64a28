import { Work } from "@eligo/background";
import fc from "fast-check";
import { expect, test } from "vitest";
import { sample } from "../../../test/model/generate.ts";
import { Bitset } from "../src/bitmaps/sets/bitset.ts";
import { divide } from "../src/engines/division.ts";

/** Numbers at both ends of words, blocks and pages, with a page between that is empty. */
const numbers = [0, 1, 3].flatMap((page) =>
  [0, 1, 31, 32, 2047, 2048, 40_000, 65_535].map((offset) => page * 65_536 + offset),
);

function divided(audience, parts, most = 100) {
  const membersOf = (part) => Bitset.of(parts[part].filter((number) => audience.includes(number)));
  return divide(Bitset.of(audience), parts.length, membersOf, most, new Work(""));
}

/** Small parts seldom overlap, and large ones nearly always do. Many of those take more than one pass. */
const parts = fc.array(fc.oneof(fc.subarray(numbers, { maxLength: 2 }), fc.subarray(numbers)), {
  maxLength: 60,
  size: "max",
});

test("an audience is divided by exactly the parts that each member meets", async () => {
  const cases = fc.tuple(fc.subarray(numbers), parts);
  for (const [audience, parts] of sample(cases, 100, 1)) {
    const wanted = new Map();
    for (const number of audience) {
      const key = parts.flatMap((part, index) => (part.includes(number) ? [index] : [])).join();
      wanted.set(key, [...(wanted.get(key) ?? []), number]);
    }
    const found = await divided(audience, parts);
    expect(new Map(found.map(({ met, members }) => [met.join(), [...members]]))).toEqual(wanted);
  }
});

test("it gives nothing past the most combinations", async () => {
  const eachAlone = numbers.map((number) => [number]);
  expect(await divided(numbers, eachAlone, numbers.length)).toHaveLength(numbers.length);
  for (const most of [numbers.length - 1, 1]) expect(await divided(numbers, eachAlone, most)).toBeUndefined();
});
