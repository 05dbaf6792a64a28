import { and, not, range, select } from "@eligo/client";
import { expect, test } from "vitest";
import { bandCriteria, bandName } from "../src/filters/bands.ts";
import { cellsWithPlaces, crossed, draftOfQuota, quotaFields, scaledTo } from "../src/publish/quota-draft.ts";
import { blankDraft, draftOf, faultIn, settingsOf } from "../src/publish/study-draft.ts";
import { changesIn } from "../src/studies/changes.ts";
import { shutBecause } from "../src/studies/standing.ts";

const division = (title, ...names) => ({
  title,
  parts: names.map((name) => ({ name, criteria: select(title, name) })),
});
const quota = crossed([division("Size", "< 5", "> 5")], ["size"]);
const withAmounts = (sizing, ...amounts) => ({
  ...quota,
  sizing,
  cells: quota.cells.map((cell, n) => ({ ...cell, amount: amounts[n] })),
});

test("quotas and cells get different ids, also where their names differ only in signs", () => {
  expect([quota.id, ...quota.cells.map(({ id }) => id)]).toEqual(["size-2", "5", "5-2"]);
});

test("a band holds its lower edge and not its upper one", () => {
  expect(bandCriteria("age", { from: 30, below: 45 })).toEqual(range("age", { lower: 30, upper: 44 }));
  expect(bandCriteria("height", { below: 1.7 })).toEqual(
    and(range("height", { upper: 1.7 }), not(range("height", { lower: 1.7 }))),
  );
});

test.each([
  [{ from: "1990-01-01", below: "2000-01-01" }, "1990 to 1999"],
  [{ from: "2024-01-01", below: "2025-01-01" }, "2024"],
  [{ from: "2024-01-01", below: "2024-04-01" }, "Jan 2024 to Mar 2024"],
  [{ from: "2024-02-29", below: "2024-03-01" }, "29 Feb 2024"],
  [{ below: "2024-03-01" }, "Before Mar 2024"],
  [{ from: "2024-01-01" }, "2024 or later"],
])("the band %j is called %s", (band, name) => expect(bandName("moved", band)).toBe(name));

test("a cell with no share stays, and reads back as 0", () => {
  for (const fields of [quotaFields(withAmounts("shares", "0", "3")), quotaFields(withAmounts("audience"), [0, 3])]) {
    expect(draftOfQuota(fields).cells.map(({ amount }) => amount)).toEqual(["0", "3"]);
    expect(cellsWithPlaces(fields)).toMatchObject([{ id: "5-2" }]);
  }
});

test("fixed places keep their proportions in a sample of another size, and loose ones stay loose", () => {
  const fixed = quotaFields(withAmounts("places", "2", "6"));
  expect(scaledTo(8, fixed, 8)).toBe(fixed);
  for (const size of [4, 16]) expect(scaledTo(size, fixed, 8).cells).toMatchObject([{ weight: 2 }, { weight: 6 }]);
  expect(scaledTo(3, fixed, 6).cells).toMatchObject([{ places: 1 }, { places: 3 }]);
});

test("two versions of a study never read alike", () => {
  const names = { filter: String, study: String, isMultiple: () => false, value: (_, value) => String(value) };
  const letters = [..."abcdef"];
  const cells = letters.map((id) => ({ id, criteria: select("q", id), weight: 1, size: 1 }));
  const before = {
    criteria: select("q", letters),
    places: 6,
    timeLimitSeconds: null,
    excludes: letters,
    quotas: [{ id: "q", cells }],
  };
  const changes = (fields) => changesIn({ ...before, ...fields }, before, names);
  const withLast = (cell) => ({ quotas: [{ id: "q", cells: cells.with(5, { ...cells[5], ...cell }) }] });
  expect(
    [
      withLast({ criteria: select("q", "z") }),
      withLast({ weight: 1.1 }),
      withLast({ id: "z" }),
      { quotas: [] },
    ].flatMap(changes),
  ).toEqual([
    "Quota “q”: “f” is now for q is z",
    "Quota “q”: “f” now has a share of 1.1",
    "Quota “q”: “z” added with 1; “f” removed",
    "Quota “q” removed",
  ]);
  expect(changes({ criteria: select("q", letters.with(5, "z")), excludes: letters.with(5, "z") })).toEqual([
    "Audience: q is a, b, c or 3 more (added: q is z; removed: q is f)",
    "Excludes: a, b, c and 3 more (added: z; removed: f)",
  ]);
});

test.each([
  ["", [quota], "Give the number of places"],
  ["2.5", [], "whole number"],
  ["10", [withAmounts("shares", "0", "0")], "one must be above 0"],
  ["10", [withAmounts("shares", "1", "")], "Give every cell"],
  ["", [withAmounts("places", "1.5", "2")], "whole numbers"],
])("a draft with %j places is refused: %#", (places, quotas, fault) => {
  expect(faultIn({ places, quotas })).toContain(fault);
});

test.each([1, 100, 1800, 2 ** 31 - 1])("a time limit of %i seconds survives the form", (timeLimitSeconds) => {
  expect(settingsOf(draftOf({ ...blankDraft, places: null, timeLimitSeconds })).timeLimitSeconds).toBe(
    timeLimitSeconds,
  );
});

test("a study is full when its places are, or every cell of one quota", () => {
  const study = (places, ...taken) => ({
    status: "active",
    places,
    placesTaken: 4,
    quotas: [{ cells: taken.map((n) => ({ size: 2, taken: n })) }],
  });
  expect([study(4, 1, 1), study(null, 2, 3), study(null, 1, 3)].map(shutBecause)).toEqual(["full", "full", undefined]);
});
