import { standardFilters } from "@eligo/schema/filters";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bandName, bandsAt, readEdges } from "../src/filters/bands.ts";
import { browse, screeners } from "../src/filters/browse.ts";
import { inNaturalOrder } from "../src/filters/natural-order.ts";
import { gridRows, shortenApart, shortTitles } from "../src/filters/titles.ts";

const filter = (filterId, title, more) => ({ filterId, title, hasAnswers: true, builtIn: false, ...more });
const titlesOf = (...filters) => [...shortTitles(filters, gridRows(filters)).values()];

describe("short titles", () => {
  test("keep the words in which long questions differ", () => {
    const start = "Would you say that you are, on the whole and compared with your friends, a keen follower of";
    expect(
      titlesOf(filter("a", `${start} the local football team?`), filter("b", `${start} the local rowing club?`)),
    ).toEqual([
      "Would you … and compared with your friends, a keen follower of the local football team?",
      "Would you … and compared with your friends, a keen follower of the local rowing club?",
    ]);
  });

  test("drop a closing instruction, but no second question, also before the box for another answer", () => {
    const question = "Which kind of cake is usually served at your birthday party?";
    const asked = `${question} Please select all of those that apply.`;
    const double = "Do you own a dog? If so, how old is it?";
    expect(titlesOf(filter("a", asked), filter("b", `${asked} - Other`), filter("c", double))).toEqual([
      question,
      `${question} - Other`,
      double,
    ]);
  });

  test("put a grid's row first, without what all rows begin with", () => {
    const question = "Rank these books from the one that you liked most to the one that you liked least.";
    expect(
      titlesOf(
        filter("a", `${question} - The Saga: Part I`),
        filter("b", `${question} - The Saga: Part II`),
        filter("c", "Home - Town"),
      ),
    ).toEqual([
      "Part I (Rank these books from the one that…)",
      "Part II (Rank these books from the one that…)",
      "Home - Town",
    ]);
  });

  test("add the id only where two filters of one title both have answers", () => {
    expect(titlesOf(filter("age", "Age"), filter("age-2", "Age"))).toEqual(["Age", "Age (age-2)"]);
    expect(titlesOf(filter("age", "Age", { hasAnswers: false }), filter("age-2", "Age"))).toEqual(["Age", "Age"]);
  });

  test("never make two different questions the same", () => {
    const question = fc
      .array(fc.constantFrom("do", "you", "often", "travelling"), { maxLength: 14 })
      .map((words) => words.join(" "));
    fc.assert(
      fc.property(fc.uniqueArray(question, { maxLength: 30 }), (texts) => {
        expect(new Set(shortenApart(texts, 24).values()).size).toBe(texts.length);
      }),
      { seed: 3 },
    );
  });
});

test("only filters with answers are suggested, and browsing leaves none out", () => {
  const standard = standardFilters.map(({ filterId, declared }) =>
    filter(filterId, declared.title, {
      hasAnswers: false,
      builtIn: filterId !== "age" && filterId !== "date-of-birth",
    }),
  );
  const all = [
    ...standard,
    filter("3d", "3D printer owner"),
    filter("age-2", "Age"),
    filter("pet", "Pet", { uses: 4 }),
  ];
  expect(screeners(all, new Map()).map(({ filterId }) => filterId)).toEqual(["age-2", "3d", "pet"]);
  const listed = browse(all, new Map()).flatMap(({ filters }) => filters.map(({ filterId }) => filterId));
  expect(listed.slice(0, 4)).toEqual(["pet", "age-2", "3d", "studies-started"]);
  expect(listed.toSorted()).toEqual(all.map(({ filterId }) => filterId).sort());
});

const ordered = (values, choices) =>
  inNaturalOrder(
    values.map((value) => ({ value })),
    choices,
  )?.map(({ value }) => value);

test.each([
  ["Under 18", "18-29", "30-44", "45-60", "> 60", "Prefer not to say"],
  ["$0 - $24,999", "$25,000 - $49,999", "$100,000 - $149,999", "$150,000+"],
  ["Less than £10k", "£10k to £20k", "£150k or more"],
  ["Under 5 ft.", `5'0"`, `5'2"`, `5'11"`, `6'0"`],
  ["None", "1 to 2", "10 or more"],
  ["Less than 1 month", "1-6 months", "2 years", "More than 2 years"],
  [
    "Never",
    "Less than once a year",
    "Once a year",
    "Every 3 months",
    "Monthly",
    "A few times per month",
    "2-3 times a week",
    "Every day",
  ],
  ["Never", "Once in a while", "About half the time", "Usually", "Always"],
  ["Strongly agree", "Agree", "Neither agree nor disagree", "Disagree", "Strongly disagree", "No opinion"],
  [-2, 1, 10],
])("%s, %s and the rest are put in order", (...values) => {
  expect(ordered(values.toReversed())).toEqual(values);
});

test("values that are on no scale have no natural order, unless they are declared", () => {
  expect(ordered(["Spain", "Kenya", "3D printing"])).toBeUndefined();
  expect(ordered(["high", "Low"], ["Low", "High"])).toEqual(["Low", "high"]);
});

test("band edges are read whole or not at all", () => {
  expect(bandsAt(readEdges("45, 30 30", "number")).map((band) => bandName("age", band))).toEqual([
    "Under 30",
    "30 to 44",
    "45 and over",
  ]);
  expect(readEdges("2025-01-01; 2024-02-29", "date")).toEqual(["2024-02-29", "2025-01-01"]);
  for (const text of ["", "30, forty", "50,000", "12,500"]) expect(readEdges(text, "number")).toBeUndefined();
  expect(readEdges("2025-02-30", "date")).toBeUndefined();
});
