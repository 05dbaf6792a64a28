import { expect, test } from "vitest";
import {
  ageOn,
  formatDay,
  formatInstant,
  monthsBefore,
  parseDay,
  parseInstant,
  responseKey,
  responseNumber,
} from "../src/index.ts";

test("responses are the same after NFC, trimming, collapsing space and lower case, and no more", () => {
  expect([5, " SPAIN\u00a0 \n x", "Ma\u0301laga", "Maße", "007", true].map(responseKey)).toEqual([
    "5",
    "spain x",
    "málaga",
    "maße",
    "007",
    "true",
  ]);
});

test("each kind of stray space is tidied when it is the only one", () => {
  expect([" a b", "a b ", "a  b", "a\tb", "a\u00a0b", "A B"].map(responseKey)).toEqual(Array(6).fill("a b"));
});

test("only numbers and plain decimals are numbers", () => {
  expect([" 7.50 ", "-.5", "+3", "007", -0].map(responseNumber)).toEqual([7.5, -0.5, 3, 7, 0]);
  expect(["1e3", "0x10", "1,5", "Infinity", "", "-", true].map(responseNumber)).toEqual(Array(7).fill(undefined));
});

test("a date is the one written, and must exist", () => {
  expect(
    ["2008-03-01T00:30:00+02:00", "0001-01-01", "2024-02-29 23:59"].map((text) => formatDay(parseDay(text))),
  ).toEqual(["2008-03-01", "0001-01-01", "2024-02-29"]);
  expect(["2023-02-29", "2023-13-01", "0000-01-01", "2023-1-1", "2023-01-01T25:00Z"].map(parseDay)).toEqual(
    Array(5).fill(undefined),
  );
});

test("a time needs an offset, and a date alone is its start or its end", () => {
  expect(formatInstant(parseInstant("2026-01-01T00:30:00.123456-03:30"))).toBe("2026-01-01T04:00:00.123Z");
  expect(formatInstant(parseInstant("2026-01-01", "end"))).toBe("2026-01-01T23:59:59.999Z");
  expect(parseInstant("2026-01-01T00:30:00")).toBeUndefined();
});

test("months clamp to the last day, and 29 February turns on 1 March", () => {
  expect([1, 13, 25].map((months) => formatDay(monthsBefore(parseDay("2026-03-31"), months)))).toEqual([
    "2026-02-28",
    "2025-02-28",
    "2024-02-29",
  ]);
  expect(
    ["2026-02-28", "2026-03-01", "2028-02-28", "2028-02-29"].map((today) =>
      ageOn(parseDay(today), parseDay("2008-02-29")),
    ),
  ).toEqual([17, 18, 19, 20]);
});
