import { and, not, range, select } from "@eligo/client";
import { expect, test } from "vitest";
import { bandCriteria } from "../src/filters/bands.ts";
import { crossed, quotaFields, scaledTo } from "../src/publish/quota-draft.ts";
import { blankDraft, draftOf, faultIn, settingsOf } from "../src/publish/study-draft.ts";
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

test("a cell with no share is left out, and fixed places become shares for a larger sample", () => {
  expect(quotaFields(withAmounts("shares", "", "3")).cells).toMatchObject([{ id: "5-2", weight: 3 }]);
  expect(quotaFields(withAmounts("audience"), [7, 0]).cells).toMatchObject([{ id: "5", weight: 7 }]);
  const fixed = quotaFields(withAmounts("places", "0", "3"));
  expect(scaledTo(3, fixed)).toBe(fixed);
  expect(scaledTo(4, fixed).cells).toMatchObject([{ id: "5-2", weight: 3 }]);
});

test.each([
  ["", [quota], "Give the number of places"],
  ["2.5", [], "whole number"],
  ["10", [withAmounts("shares", "0", "")], "one must be above 0"],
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
