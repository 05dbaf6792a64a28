import { scaleTerm, visibleTerm } from "@eligo/schema";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { ActiveCopies } from "../src/bitmaps/active/active-copies.ts";
import { PageReaders } from "../src/bitmaps/evaluation/page-reader.ts";
import { RangeIndex } from "../src/bitmaps/ranges/range-index.ts";
import { Bitset } from "../src/bitmaps/sets/bitset.ts";
import { SparseSet } from "../src/bitmaps/sets/sparse-set.ts";

// The active participants fill more than one page, which the end-to-end tests are too small for.

const lastActive = scaleTerm("last-active-at", "date");
const everyone = Array.from({ length: 160_000 }, (_, n) => n + 1);
const range = (term, lower, upper) => ({ op: "scale", term, leaf: { kind: "range", lower, upper } });
const since = (day, plan) => ({ op: "and", operands: [plan, range(lastActive, day, Infinity)] });
const dense = { op: "set", term: "dense" };

afterEach(() => vi.restoreAllMocks());

function panel() {
  const ranges = { [lastActive]: (n) => [(n * 7) % 100], height: (n) => (n % 3 ? [n % 50, n % 211].slice(n % 4) : []) };
  const originals = new Map([
    [visibleTerm, Bitset.of(everyone.filter((n) => n % 11))],
    ["dense", Bitset.of(everyone.filter((n) => n % 3 === 0))],
    ["sparse", SparseSet.of(Uint32Array.from(everyone.filter((n) => n % 401 === 0)))],
    ["directory", { numbersOf: (ids) => Uint32Array.from(ids, Number) }],
  ]);
  for (const [term, valuesOf] of Object.entries(ranges)) {
    originals.set(term, new RangeIndex());
    originals.get(term).change(everyone.map((n) => [n, [...new Set(valuesOf(n))]]));
  }
  const index = {
    peek: (term) => originals.get(term),
    onDrop: (listener) => (index.drop = listener),
  };
  const copies = new ActiveCopies(index);
  return {
    index,
    copies,
    expected: (plan) => new PageReaders(index.peek).count(plan),
    apply(changes) {
      for (const [term, numbers] of changes.added) for (const n of numbers) originals.get(term).add(n);
      for (const [term, numbers] of changes.removed) for (const n of numbers) originals.get(term).remove(n);
      for (const [term, pairs] of changes.measured) originals.get(term).change(pairs);
      copies.apply(changes);
    },
    /** Asks as often as it takes for a window to be the usual one, and lets the copies be made. */
    settle(plan, times = 10) {
      for (let time = 0; time < times; time++) copies.count(plan);
      copies.followWindow();
      copies.count(plan);
      while (copies.update());
      return copies.count(plan);
    },
  };
}

const number = fc.integer({ min: 1, max: 170_000 });
const setTerm = fc.constantFrom(visibleTerm, "dense", "sparse");
const someOf = (item, selector) => fc.uniqueArray(item, { maxLength: 400, size: "max", selector });
const changes = fc.record({
  added: fc.array(fc.tuple(setTerm, someOf(number)), { maxLength: 2 }),
  removed: fc.array(fc.tuple(setTerm, someOf(number)), { maxLength: 2 }),
  measured: fc.tuple(
    ...[lastActive, "height"].map((term, index) =>
      fc.tuple(
        fc.constant(term),
        someOf(fc.tuple(number, fc.uniqueArray(fc.nat(99), { maxLength: index + 1 })), ([n]) => n),
      ),
    ),
  ),
});
const { plan } = fc.letrec((tie) => ({
  plan: fc.oneof(
    { maxDepth: 2 },
    setTerm.map((term) => ({ op: "set", term })),
    fc.nat(99).map((lower) => range("height", lower, lower + 30)),
    fc.record({ op: fc.constant("ids"), ids: someOf(number.map(String)) }).map((ids) => ({
      op: "and",
      operands: [ids, dense],
    })),
    fc.record({ op: fc.constant("not"), operand: tie("plan") }),
    fc.record({ op: fc.constantFrom("and", "or"), operands: fc.array(tie("plan"), { maxLength: 4 }) }),
  ),
}));

test("copies count what the originals do, while people change, return and join, and copies are half made", () => {
  const { index, copies, expected, apply, settle } = panel();
  expect(settle(since(55, dense))).toBe(expected(since(55, dense)));
  const lapsed = { op: "and", operands: [dense, range(lastActive, 55, 70)] };
  expect(copies.count(lapsed)).toBe(expected(lapsed));
  const step = fc.record({ changes, plan, day: fc.constantFrom(55, 55, 55, 80), updates: fc.nat(4), drops: fc.nat(9) });
  let answered = 0;
  for (const one of fc.sample(step, { seed: 1, numRuns: 150, unbiased: true })) {
    if (one.drops < 3) index.drop(["height", "dense", "sparse"][one.drops]);
    const asked = since(one.day, one.plan);
    copies.count(asked);
    for (let update = 0; update < one.updates; update++) copies.update();
    apply(one.changes);
    const count = copies.count(asked);
    if (count !== undefined) answered++;
    expect(count ?? settle(asked, 0)).toBe(expected(asked));
  }
  expect(answered).toBeGreaterThan(50);
  expect(answered).toBeLessThan(150);
  expect(copies.bytes).toBeGreaterThan(1e6);
  copies.reset();
  expect([copies.bytes, copies.size]).toEqual([0, 0]);
});

test("a wider window, a negated one and none are left to the originals, until another window is the usual one", () => {
  const { copies, expected, settle } = panel();
  settle(since(55, dense));
  const window = range(lastActive, 55, Infinity);
  const others = [since(54, dense), dense, { op: "not", operand: window }, { op: "or", operands: [dense, window] }];
  expect(others.map((one) => copies.count(one))).toEqual(others.map(() => undefined));

  const now = vi.spyOn(performance, "now");
  const later = (minutes) => now.mockReturnValue(performance.now() + minutes * 60_000);
  expect(settle(since(40, dense), 80)).toBeUndefined();
  later(2);
  expect(settle(since(40, dense))).toBe(expected(since(40, dense)));
  later(2);
  // With nearly everyone active, copies would gain nothing.
  expect([settle(since(5, dense), 80), copies.size]).toEqual([undefined, 0]);
});
