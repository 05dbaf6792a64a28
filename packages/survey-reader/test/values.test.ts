import { describe, expect, test } from "vitest";
import { read, readColumn } from "./files.ts";

describe("types", () => {
  test.each([
    [
      ["1,5", "2", "−3,25"],
      [1.5, 2, -3.25],
    ],
    [
      ["1,234.5", "2,000", "1.5e3"],
      [1234.5, 2000, 1500],
    ],
    [
      ["1.234,5", "2.000"],
      [1234.5, 2000],
    ],
    [
      ["1\u00a0234,5", "12'000", "１２"],
      [1234.5, 12_000, 12],
    ],
    [
      ["0,125", "1,250"],
      [0.125, 1.25],
    ],
    [
      ["1,23,456", "5"],
      [123_456, 5],
    ],
    [
      ["31/01/2024", "01/02/2024"],
      ["2024-01-31", "2024-02-01"],
    ],
    [
      ["1/31/2024", "1/2/2024"],
      ["2024-01-31", "2024-01-02"],
    ],
    [
      ["5 March 2001", "Mar 5th, 2001", "5. März 2001", "2001年3月5日", "Mon, 05-Mar-2001"],
      Array(5).fill("2001-03-05"),
    ],
    [
      ["2026/03/02 9:14:05 PM GMT+1", "3/14/2026 12:05 AM"],
      ["2026-03-02T21:14:05+01:00", "2026-03-14T00:05:00"],
    ],
    [
      ["007", "120"],
      ["007", "120"],
    ],
    [
      ["12345678901234567891", "12e34"],
      ["12345678901234567891", "12e34"],
    ],
    [
      ["1.2.10", "1.3.11"],
      ["1.2.10", "1.3.11"],
    ],
    [
      ["18-29", "60+"],
      ["18-29", "60+"],
    ],
    [
      ["None", "No", "Nan", "-"],
      ["None", "No", "Nan", "-"],
    ],
  ])("%j is %j, with no warning", async (cells, expected) => {
    const { values, warnings } = await readColumn("Answer", cells);
    expect(values.flat()).toEqual(expected);
    expect(warnings).toEqual([]);
  });

  test.each([
    ["Answer", ["01/02/2024", "03/04/2024"], ["2024-01-02", "2024-03-04"], /dateOrder/],
    ["Answer", ["13/02/2024", "14/02/2024", "02/15/2024"], ["2024-02-13", "2024-02-14", "02/15/2024"], /line 4/],
    ["Answer", ["1,234", "5"], [1234, 5], /decimalMark/],
    ["Answer", ["$1,200.50", "$5"], [1200.5, 5], /without the unit "\$"/],
    ["Answer", ["70 kg", "82 kg"], ["70 kg", "82 kg"], /dataType/],
    ["Answer", ["1", "-99", "3"], [1, -99, 3], /option missing/],
    ["Answer", ["1", "N/A", "-", "#DIV/0!", "3"], [1, 3], /no answer/],
    ["Answer", ["1", "2", "None", "4"], [1, 2, "None", 4], /except on line 4.*kept as text/],
    ["Born", ["31/01/30", "31/01/05"], ["1930-01-31", "2005-01-31"], /1927 to 2026/],
    ["Start date", ["45322", "20240201"], ["2024-01-31", "2024-02-01"], /read as dates/],
    ["joined", ["45322", "45323"], ["2024-01-31", "2024-02-01"], /read as dates: 45322 as 2024-01-31/],
    ["created_at", ["1706659200"], ["2024-01-31T00:00:00.000Z"], /read as dates/],
    ["Steps completed", ["12000", "45322"], [12_000, 45_322], /^$/],
    ["Answer", ["2024/01/13 10:30 PM CST"], ["2024-01-13T22:30:00"], /zone "CST", which was ignored/],
    ["Answer", ["5 Maaliskuu 2024 klo 9:15"], ["5 Maaliskuu 2024 klo 9:15"], /kept as text.*could not be read/],
    ["Answer", ["1,5", "2,5", "3,5", "1", "2", "3", "5"], [1.5, 2.5, 3.5, 1, 2, 3, 5], /decimal commas/],
  ])("%s: %j is %j, and the report says how", async (header, cells, expected, warning) => {
    const { values, warned } = await readColumn(header, cells);
    expect(values.flat()).toEqual(expected);
    expect(warned).toMatch(warning);
  });

  test.each([
    ["Dienstag, 5. März 2024 um 09:15:00 Uhr", "2024-03-05T09:15:00"],
    ["Dienstag, 5. März 2024 um 09:15:00 Mitteleuropäische Normalzeit", "2024-03-05T09:15:00+01:00"],
    ["Di., 25.06.2024, 9.15 Uhr MESZ", "2024-06-25T09:15:00+02:00"],
    ["2024/03/05 9:15:00 nachm. MEZ", "2024-03-05T21:15:00+01:00"],
    ["17/01/2025 18.03.40", "2025-01-17T18:03:40"],
    ["17.1.2025 klo 9.05", "2025-01-17T09:05:00"],
    ["2025/01/17 6.03.40 PM GMT+7", "2025-01-17T18:03:40+07:00"],
    ["2025. 01.17", "2025-01-17"],
    ["mardi 5 mars 2024 à 09h15", "2024-03-05T09:15:00"],
    ["martes, 5 de marzo de 2024, 9:15:00 p. m.", "2024-03-05T21:15:00"],
    ["Tue Mar 05 2024 09:15:00 GMT-0800 (Pacific Standard Time)", "2024-03-05T09:15:00-08:00"],
    ["Tue Mar  5 09:15:00 UTC 2024", "2024-03-05T09:15:00Z"],
  ])("%s is %s", async (cell, expected) => {
    expect(await readColumn("Answer", [cell])).toMatchObject({ values: [[expected]], warnings: [] });
  });

  test("the last row of a long column can settle it", async () => {
    const cells = Array.from({ length: 5000 }, (_, row) => `01/02/${1000 + row}`);
    const { values, warnings } = await readColumn("When", [...cells, "31/01/2024"]);
    expect([values[0], warnings]).toEqual([["1000-02-01"], []]);
  });

  test("another column settles the guess", async () => {
    expect((await read("id,a,b\nx,31/01/2024,01/02/2024\n")).answers[0]?.b).toEqual(["2024-02-01"]);
  });

  test.each([
    [
      ["US", "NA", "DE"],
      ["US", "NA", "DE"],
    ],
    [["Spain", "NA"], ["Spain"]],
    [
      ["NY", "TX", "NA"],
      ["NY", "TX"],
    ],
  ])("NA in %j", async (cells, expected) => {
    expect((await readColumn("Answer", cells)).values.flat()).toEqual(expected);
  });

  test.each([
    [["01/02/2024"], { dateOrder: "dmy" }, ["2024-02-01"]],
    [["1,234"], { decimalMark: "," }, [1.234]],
    [["-99", "NA", "x"], { missing: ["-99"] }, ["NA", "x"]],
    [["1.50"], { columns: { Answer: { dataType: "string" } } }, ["1.50"]],
    [["70 kg"], { columns: { Answer: { dataType: "number" } } }, [70]],
    [["a/b"], { columns: { Answer: { split: "/" } } }, ["a", "b"]],
    [["a;b", "a"], { columns: { Answer: { split: false } } }, ["a;b", "a"]],
  ])("%j with %j", async (cells, options, expected) => {
    expect((await readColumn("Answer", cells, options as object)).values.flat()).toEqual(expected);
  });
});

describe("lists in one cell", () => {
  test.each([
    ["Answer", ["Cat;Dog", "Cat"], ["Cat", "Dog"]],
    ["Answer", ["Cat;Dog;", "Fish;"], ["Cat", "Dog"]],
    ["Answer", ["Cat, Dog", "Dog", "Cat"], ["Cat", "Dog"]],
    ["Which pets do you keep?", ["Cat, Dog", "Cat", "Fish"], ["Cat", "Dog"]],
    ["Answer", ["Cat, Dog", "Cat, Dog, Fish", "Cat, Fish"], ["Cat", "Dog"]],
    ["Answer", ['["Cat","Dog"]', "Fish"], ["Cat", "Dog"]],
    ["Answer", ["Cat / Dog", "Dog / Fish/eel", "Cat / Fish/eel", "Cat", "Dog"], ["Cat", "Dog"]],
    ["Answer", ["Cat/Dog", "Dog/Fish", "Cat/Fish", "Cat", "Dog"], ["Cat", "Dog"]],
    ["Answer", ["1,3", "1,2,4", "2"], [1, 3]],
    ["Answer", ["1,3", "1,2", "2,3", "1", "2", "3"], [1, 3]],
    [
      "Select all that apply",
      ["Friends, old and new, Family", "Family", "Friends"],
      ["Friends, old and new", "Family"],
    ],
    ["Answer", ["Music, Sport, such as golf", "Sport, such as golf", "Music"], ["Music", "Sport, such as golf"]],
    ["Answer", ["TV, Social (X, Y)", "Social (X, Y)", "TV"], ["TV", "Social (X, Y)"]],
  ])("%s: %j is split", async (header, cells, expected) => {
    expect((await readColumn(header, cells)).values[0]).toEqual(expected);
  });

  test.each([
    ["Answer", ["Yes, often", "Yes, rarely", "Yes", "No"]],
    ["Answer", ["yes, often", "no, often not", "often", "yes"]],
    ["Answer", ["Korea, Republic of", "Moldova, Republic of", "Spain"]],
    ["Location", ["Paris, France", "Lyon, France", "France"]],
    ["Answer", ["$25,000 - $49,999", "$50,000 - $99,999", "$0 - $24,999"]],
    ["Answer", ["Employed, full-time", "Employed, part-time", "Retired"]],
    ["Answer", ["Black / African American", "Hispanic / Latino", "White / Caucasian", "White", "Black"]],
    ["Answer", ["she/her", "he/him", "they/them", "she/they", "he/they"]],
    ["Select all that apply", ["TV / Radio", "Papers", "TV / Radio"]],
    ["Answer", ["Good; a bit long", "Too slow; gave up", "Fine"]],
    ["Pets - Other (please specify)", ["Newt, Frog", "Frog", "Newt"]],
  ])("%s: %j is not", async (header, cells) => {
    expect((await readColumn(header, cells)).values).toEqual(cells.map((cell) => [cell]));
  });
});
