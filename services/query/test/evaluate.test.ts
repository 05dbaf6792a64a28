import { visibleTerm } from "@eligo/schema";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Bitset } from "../src/bitmaps/bitset.ts";
import { Evaluation } from "../src/bitmaps/evaluate.ts";
import { reformed, setOf } from "../src/bitmaps/participant-set.ts";

// Dense and sparse sets of different lengths, over several pages, which the end-to-end tests are too small to have.

const numbers = Array.from({ length: 4000 }, (_, n) => n * 37);
const rules = {
  [visibleTerm]: (n) => n % 11 !== 0,
  dense: (n) => n % 2 === 0,
  short: (n) => n < 60_000 && n % 3 === 0,
  late: (n) => n > 70_000,
  sparse: (n) => n % 13 === 0,
  rare: (n) => n % 1001 === 1,
  empty: () => false,
};

const { plan } = fc.letrec((tie) => ({
  plan: fc.oneof(
    { maxDepth: 4 },
    fc.record({ op: fc.constant("set"), term: fc.constantFrom(...Object.keys(rules)) }),
    fc.record({ op: fc.constant("not"), operand: tie("plan") }),
    {
      weight: 3,
      arbitrary: fc.record({ op: fc.constantFrom("and", "or"), operands: fc.array(tie("plan"), { maxLength: 4 }) }),
    },
  ),
}));

function holds({ op, term, operand, operands }, n) {
  if (op === "set") return rules[term](n);
  return op === "not" ? !holds(operand, n) : operands[op === "and" ? "every" : "some"]((child) => holds(child, n));
}

test("any plan gives what testing each participant gives, and leaves the stored sets as they were", async () => {
  const sets = new Map();
  for (const [term, rule] of Object.entries(rules))
    sets.set(term, await setOf([Uint32Array.from(numbers.filter(rule))]));
  expect([...sets.values()].map((set) => set instanceof Bitset)).toEqual([true, true, true, true, false, false, false]);
  const evaluation = new Evaluation((term) => sets.get(term));
  const agrees = (one) => {
    const wanted = numbers.filter((n) => rules[visibleTerm](n) && holds(one, n));
    expect([evaluation.count(one), evaluation.members(one).toUint32Array().join()]).toEqual([
      wanted.length,
      wanted.join(),
    ]);
  };
  fc.assert(fc.property(plan, agrees), { seed: 1, numRuns: 300 });
});

test("other work gets a turn between the pieces of a set, however small they are", async () => {
  const order = [];
  setImmediate(() => order.push("other work"));
  await setOf([Uint32Array.of(1), Uint32Array.of(2)]);
  order.push("set");
  expect(order).toEqual(["other work", "set"]);
});

test("a set that grows dense changes its form and keeps its members", async () => {
  const grown = reformed((await setOf([Uint32Array.of(37)])).addMany(numbers));
  expect([grown instanceof Bitset, [...grown.toUint32Array()]]).toEqual([true, numbers]);
});
