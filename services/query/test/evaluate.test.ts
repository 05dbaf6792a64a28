import { Work } from "@eligo/background";
import { visibleTerm } from "@eligo/schema";
import { packMembers, packSortedPage, sortedPageOf, unpackMembers } from "@eligo/stored-sets";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Evaluation } from "../src/bitmaps/evaluation/evaluation.ts";
import { RangeIndex } from "../src/bitmaps/ranges/range-index.ts";
import { Bitset } from "../src/bitmaps/sets/bitset.ts";
import { inBestForm, setOf } from "../src/bitmaps/sets/participant-set.ts";
import { SparseSet } from "../src/bitmaps/sets/sparse-set.ts";

// Dense and sparse sets of different lengths, over several pages, which the end-to-end tests are too small to have.

const numbers = Array.from({ length: 4000 }, (_, n) => n * 37);
const rules = {
  [visibleTerm]: (n) => n % 11 !== 0,
  dense: (n) => n % 2 === 0,
  short: (n) => n < 60_000 && n % 3 === 0,
  late: (n) => n > 70_000,
  most: (n) => n % 5 > 0,
  sparse: (n) => n % 13 === 0,
  rare: (n) => n % 1001 === 1,
  empty: () => false,
};

/** Nobody on the second page has one. */
const heightOf = (n) => (n >> 16 === 1 ? undefined : n % 100);

const { plan } = fc.letrec((tie) => ({
  plan: fc.oneof(
    { maxDepth: 4 },
    fc.record({ op: fc.constant("set"), term: fc.constantFrom(...Object.keys(rules)) }),
    fc.nat(99).map((lower) => ({ op: "scale", term: "height", leaf: { kind: "range", lower, upper: lower + 40 } })),
    fc.record({ op: fc.constant("not"), operand: tie("plan") }),
    {
      weight: 4,
      arbitrary: fc.record({ op: fc.constantFrom("and", "or"), operands: fc.array(tie("plan"), { maxLength: 6 }) }),
    },
  ),
}));

function holds({ op, term, leaf, operand, operands }, n) {
  if (op === "set") return rules[term](n);
  if (op === "scale") return heightOf(n) >= leaf.lower && heightOf(n) <= leaf.upper;
  return op === "not" ? !holds(operand, n) : operands[op === "and" ? "every" : "some"]((child) => holds(child, n));
}

test("any plan gives what testing each participant gives, and leaves the stored sets as they were", async () => {
  const loaded = new Map();
  for (const [term, rule] of Object.entries(rules))
    loaded.set(term, setOf(unpackMembers(packMembers(Uint32Array.from(numbers.filter(rule))))));
  expect([...loaded.values()].map((set) => set instanceof Bitset)).toEqual([
    true,
    true,
    true,
    true,
    true,
    false,
    false,
    false,
  ]);
  const pages = [0, 2].map((page) => {
    const some = Uint32Array.from(numbers.filter((n) => n >> 16 === page));
    return [page, packSortedPage(sortedPageOf(some, Float64Array.from(some, heightOf)))];
  });
  loaded.set("height", await RangeIndex.from(new Map(pages)));

  const evaluation = new Evaluation((term) => loaded.get(term), new Work(""));
  const { everyone } = evaluation;
  const members = new Bitset();
  const agrees = async (one) => {
    const wanted = numbers.filter((n) => rules[visibleTerm](n) && holds(one, n));
    await evaluation.select(everyone, one, members);
    expect([await evaluation.count(everyone, one), members.toNumbers().join()]).toEqual([wanted.length, wanted.join()]);
  };
  await fc.assert(fc.asyncProperty(plan, agrees), { seed: 1, numRuns: 400 });
});

test("a sparse set takes any additions and removals, and keeps its members when it grows dense", () => {
  const set = SparseSet.of(Uint32Array.of(37));
  const members = new Set([37]);
  for (const [isAdded, n] of fc.sample(fc.tuple(fc.boolean(), fc.nat(3000)), {
    seed: 1,
    numRuns: 9000,
    unbiased: true,
  })) {
    set[isAdded ? "add" : "remove"](n * 64);
    members[isAdded ? "add" : "delete"](n * 64);
  }
  for (const n of numbers) set.add(n);
  const wanted = [...new Set([...members, ...numbers])].sort((a, b) => a - b);
  const grown = inBestForm(set);
  expect([[...set.toNumbers()], grown instanceof Bitset, [...grown.toNumbers()]]).toEqual([wanted, true, wanted]);
});
