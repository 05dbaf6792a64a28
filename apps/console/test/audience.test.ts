import { and, answered, not, or, range, saved, select, text } from "@eligo/client";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { choicesOf, readPastedList, toggle, wouldKeep, writePastedList } from "../src/audience/choices.ts";
import { costliestStep } from "../src/audience/funnel.ts";
import { curlLine, questionLink, readQuestion } from "../src/audience/link.ts";
import { append, asGroup, everybody, negateIf, remove, shapeOf, surroundings, update } from "../src/audience/tree.ts";
import { describe as inWords } from "../src/audience/words.ts";
import { correctColumn } from "../src/imports/corrections.ts";
import { failures } from "../src/participants/failures.ts";
import { reasonsInWords } from "../src/participants/reasons.ts";
import { formatShare } from "../src/ui/format.ts";

const names = {
  filter: String,
  study: String,
  audience: String,
  isMultiple: (id) => id === "studies-started",
  value: (_, value) => String(value),
};
const [a, b, c] = [select("a", "x"), select("b", "y"), answered("c")];

describe("editing the tree", () => {
  test("leaves what it has no controls for exactly as written", () => {
    const odd = not(not(and(text("bio", "tea", { mode: "fuzzy" }))));
    const edited = append(and(odd, not(or(a))), [1], b);
    expect(shapeOf(odd)).toEqual({ kind: "other" });
    expect(edited).toEqual(and(odd, not(or(a, b))));
    expect(edited.criteria[0]).toBe(odd);
  });

  test("puts a lone criterion in a group", () => {
    expect(append(not(a), [], b)).toEqual(and(not(a), b));
    expect(update(a, [0], not)).toEqual(and(not(a)));
  });

  test("removes a group with its last child", () => {
    expect(remove(and(a, not(or(b, c))), [1, 0])).toEqual(and(a, not(or(c))));
    expect(remove(and(a, or(not(or(b)))), [1, 0, 0])).toEqual(and(a));
    expect(remove(or(a), [0])).toEqual(everybody);
  });
});

test("what a choice would keep is the count with that choice alone ticked, wherever it stands", () => {
  const people = Array.from({ length: 64 }, (_, n) => {
    const values = (bits) => ["x", "y"].filter((_, place) => bits & (1 << place));
    return { a: values(n), b: values(n >> 2), c: values(n >> 4) };
  });
  const holds = (node, person) => {
    if (node.type === "NOT") return !holds(node.criteria, person);
    if (node.filterId) return node.selectedValues.some((value) => person[node.filterId].includes(value));
    return node.criteria[node.type === "AND" ? "every" : "some"]((child) => holds(child, person));
  };
  const count = (node) => people.filter((person) => holds(node, person)).length;
  const breakdown = (node, by) => ({
    total: count(node),
    groups: ["x", "y"].map((value) => ({ value, count: count(and(node, select(by, value))) })),
  });
  const leaves = (node, path) =>
    asGroup(node).children.flatMap((child, place) => {
      const shape = shapeOf(child);
      return shape.kind === "leaf" ? [{ ...shape, path: [...path, place] }] : leaves(child, [...path, place]);
    });
  const leaf = fc.constantFrom(a, b, select("c", ["x", "y"]));
  const tree = (depth) => {
    const group = () => fc.tuple(fc.constantFrom(and, or), fc.array(tree(depth - 1), { maxLength: 3 }));
    const node =
      depth === 0
        ? leaf
        : fc.oneof(
            leaf,
            group().map(([join, children]) => join(...children)),
          );
    return fc.tuple(fc.boolean(), node).map(([isNegated, inner]) => negateIf(isNegated, inner));
  };
  fc.assert(
    fc.property(tree(3), (root) => {
      for (const {
        leaf: { filterId },
        isNegated,
        path,
      } of leaves(root, [])) {
        const { widest, regardless, excludes } = surroundings(root, path);
        const kept = wouldKeep(breakdown(widest, filterId), regardless && breakdown(regardless, filterId), excludes);
        expect(kept("X")).toBe(count(update(root, path, () => negateIf(isNegated, select(filterId, "x")))));
      }
    }),
    { seed: 8, numRuns: 300 },
  );
});

test("a value that may have been withheld is not said to keep nobody", () => {
  expect(wouldKeep({ total: 50, groups: [] }, undefined, false)("rare")).toBe(0);
  expect(wouldKeep({ total: 50, groups: [], suppressed: true }, undefined, false)("rare")).toBeNull();
  expect(wouldKeep({ total: 50, groups: [], truncated: true }, undefined, true)("rare")).toBeNull();
});

test("choices are compared as the service compares them", () => {
  expect(toggle([" spain", 5], "Spain")).toEqual([5]);
  expect(toggle([5], "6")).toEqual([5, "6"]);
  const values = [{ value: "High" }, { value: "Other" }];
  expect(choicesOf({ choices: ["Low", "High"], values })).toEqual(["Low", "High", "Other"]);
});

test("pasted lists are split at lines, or else at commas, and read back as written", () => {
  expect(readPastedList("p1, p2;p3\tp1")).toEqual(["p1", "p2", "p3"]);
  expect(readPastedList("a/b (c)\r\n\r\nSmith, J\n")).toEqual(["a/b (c)", "Smith, J"]);
  expect(readPastedList(writePastedList(["Smith, J"]))).toEqual(["Smith, J"]);
});

test("the costliest step is the one whose removal adds most", () => {
  const funnel = (total, ...without) => ({ total, steps: without.map((size) => ({ without: size })) });
  expect(costliestStep(funnel(10, 12, 90, null))).toBe(1);
  expect(costliestStep(funnel(10, 10, 10))).toBeUndefined();
  expect(costliestStep(funnel(10, 90))).toBeUndefined();
});

describe("links", () => {
  test("carry the whole question", () => {
    const question = { criteria: and(select("a/b (c)", ["50% & #1+", true]), not(c)), activeWithinDays: null };
    const query = questionLink(question).replace("#/audience?", "");
    expect(readQuestion(Object.fromEntries(new URLSearchParams(query)))).toEqual(question);
  });

  test.each(['{"type":"AND","crit', "null", '{"type":"AND","criteria":[7]}', '{"type":"SELECT","filterId":"a"}'])(
    "are refused whole when they hold %s",
    (criteria) => expect(readQuestion({ criteria })).toBeUndefined(),
  );

  test("become a curl line in which a quote stays text", () => {
    expect(curlLine("http://127.0.0.1:1", { criteria: select("a", "it's") }, false)).toContain(`["it'\\''s"]`);
  });
});

test.each([
  [and(), "Everybody"],
  [not(select("a", [1, 2, 3, 4, 5])), "a is not 1, 2, 3 or 2 more"],
  [range("age", { lower: 0 }), "age is 0 or more"],
  [range("joined", { lower: "1 YEARS", upper: "2 weeks ago" }), "joined is 1 year ago to 2 weeks ago"],
  [and(a, or(b, not(c))), "a is x and (b is y or c has no answer)"],
  [not(select("studies-started", "pilot")), "studies-started does not include pilot"],
])("%j reads as %s", (criteria, words) => expect(inWords(criteria, names)).toBe(words));

test("a refusal names only what was missed, seen through each NOT", () => {
  const said = (node, matched, values) => ({ ...node, matched, values });
  const explanation = said(
    and(
      said(c, true, ["z"]),
      said(not(said(or(said(a, true, ["x"]), said(b, false, [])), true)), false),
      said(or(said(b, false, []), said(answered("d"), false, [])), false),
    ),
    false,
  );
  expect(failures(explanation, names)).toEqual(["Needs: a is not x. Theirs: x.", "Needs: b is y or d has any answer."]);
});

test("a saved audience is drawn by its name and explained by its criteria, and a quota by its full cells", () => {
  const pinned = saved("nurses", { version: 2 });
  expect(inWords(and(not(pinned), a), names)).toBe("Not in the saved audience “nurses” (version 2) and a is x");
  expect(readQuestion({ criteria: JSON.stringify(pinned) })).toEqual({ criteria: pinned });
  const explanation = { ...pinned, matched: false, criteria: { ...a, matched: false, values: ["z"] } };
  expect(failures(explanation, names)).toEqual(["Needs: a is x. Theirs: z."]);
  const quotas = [{ id: "sex", reason: "quota_full", cells: [{ id: "f", size: 3, taken: 3 }] }];
  expect(reasonsInWords({ reasons: ["quota_full"], quotas }, names)).toEqual([
    "The quota “sex” is full for them: “f” (3 of 3).",
  ]);
});

test("a share never rounds some to none or most to all", () => {
  expect([0, 1, 5000, 99_999, 100_000].map((part) => formatShare(part, 100_000))).toEqual([
    "0%",
    "<0.1%",
    "5%",
    ">99.9%",
    "100%",
  ]);
});

test("a new id column takes over from one chosen earlier", () => {
  const earlier = { columns: { "#1": { role: "id" }, "#3": { filterId: "town" } } };
  expect(correctColumn(earlier, 1, { role: "id" }).columns).toEqual({
    "#2": { role: "id" },
    "#3": { filterId: "town" },
  });
});
