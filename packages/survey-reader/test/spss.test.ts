import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { joining, read, totals } from "./files.ts";

// The files are made up. PSPP writes those that fixtures/spss/make.sps names.
const bytesOf = (name: string) => readFileSync(new URL(`fixtures/spss/${name}`, import.meta.url));

test.each(["uncompressed.sav", "compressed.sav", "zlib.zsav"])("%s is read as SPSS shows it", async (name) => {
  const { ids, answers, columns, file, warnings } = await read(bytesOf(name));
  expect([file, warnings, ids]).toEqual([{ format: "sav", encoding: "utf-8" }, [], ["1", "2", "3"]]);
  expect(answers).toEqual([
    {
      sex: ["Männlich"],
      income: [1234.5],
      born: ["1990-05-17"],
      seen: ["2024-03-05T09:15:00"],
      wakes: ["07:30:00"],
      zip: ["01067"],
      town: ["Zürich"],
      region: ["North"],
      "pets-keep": ["Cat, Dog"],
      "a-rather-long-name": [300],
      story: [`${"a".repeat(254)}é${"b".repeat(300)} the end`],
    },
    {
      sex: ["Female"],
      born: ["1961-12-31"],
      seen: ["2024-03-06T18:40:10"],
      wakes: ["06:00:00"],
      zip: ["80331"],
      region: ["South"],
      "pets-keep": ["Dog"],
      "a-rather-long-name": [-5],
      story: ["short"],
    },
    { town: ["Elsewhere"], "pets-keep": ["Cat"] },
  ]);
  expect(columns[1]).toMatchObject({ header: "sex", title: "Which sex are you?" });
  expect(columns[3]).toMatchObject({ title: "born", dataType: "date" });
  expect(columns[7]?.title).toBe("Où habitez-vous ?");
});

test("text is read in the file's own encoding, unless an option gives another", async () => {
  const { answers, columns } = await read(bytesOf("windows-1250.sav"));
  expect([answers, columns[1]?.title]).toEqual([[{ town: ["Łódź"], pet: ["Żółw"] }], "Miejscowość"]);
  expect((await read(bytesOf("windows-1250.sav"), { encoding: "windows-1252" })).answers[0]?.town).toEqual(["£ódŸ"]);
});

test.each(["uncompressed.sav", "compressed.sav", "zlib.zsav"])("%s is refused when it is cut short", async (name) => {
  const whole = bytesOf(name);
  for (const length of [4, 100, 700, whole.length - 30]) {
    await expect(read(whole.subarray(0, length))).rejects.toThrow(/The SPSS file is damaged/);
  }
});

test("labelled points of a scale are read as their numbers, unless the column is made text", async () => {
  const { answers, warned } = await read(bytesOf("scale.sav"));
  expect(answers.map(({ mood }) => mood)).toEqual([[1], [4], [7]]);
  expect(warned).toMatch(/"Sad" as 1.*dataType to string/);
  const asText = await read(bytesOf("scale.sav"), { columns: { mood: { dataType: "string" } } });
  expect([asText.answers.map(({ mood }) => mood), asText.warnings]).toEqual([[["Sad"], ["4"], ["Happy"]], []]);
  const ends = (await read(bytesOf("end-labels.sav"))).answers;
  expect([
    ends.filter(({ mood }) => Number(mood) >= 8).length,
    ends.filter(({ age }) => Number(age) >= 65).length,
  ]).toEqual([4, 1]);
});

test("choices, and codes for no answer, keep their labels", async () => {
  const { answers } = await read(bytesOf("some-labels.sav"));
  const columns = Object.keys(answers[0] ?? {}).map((filterId) => [filterId, answers.flatMap((one) => one[filterId])]);
  expect(Object.fromEntries(columns)).toEqual({
    trust: [0, 4, 10, "Ei osaa sanoa"],
    hours: ["12", "Varies", "40", "Retired"],
    sex: ["Male", "Female", "3", "4"],
    bus: ["Bus", 0, 0, "Bus"],
    effort: [1, 2, 3, 4],
    balance: [-3, 0, 3, 1],
    place: [1, 2, 3, "Don't know"],
  });
  const asNumbers = await read(bytesOf("some-labels.sav"), { columns: { sex: { dataType: "number" } } });
  expect(asNumbers.answers.flatMap(({ sex }) => sex)).toEqual([1, 2, 3, 4]);
});

test("what follows the code that ends the file means nothing", async () => {
  expect((await read(bytesOf("stale-codes.sav"))).answers).toEqual([
    { a: [1], b: [2.5] },
    { a: [2], b: [3.5] },
  ]);
});

test.each([
  ["response-sets.sav", { "Ways of travel": { Bus: 3, Tram: 2, Bicycle: 2 }, Drinks: { Tea: 3, Coffee: 2, Cocoa: 2 } }],
  ["counted-values.sav", { Früchte: { Fig: 2, Plum: 2 }, sizes: { "Größe S": 2, "Größe M": 1 } }],
])("the sets that %s declares are offered for joining, under their labels", async (name, expected) => {
  const { unjoined } = await read(bytesOf(name));
  expect(unjoined.map(({ question }) => question)).toEqual(Object.keys(expected));
  const joined = await read(bytesOf(name), { columns: joining(unjoined) });
  const found = unjoined.map(({ columns: [first = 0] }) => [
    joined.columns[first - 1]?.title,
    totals(joined, first - 1),
  ]);
  expect([Object.fromEntries(found), joined.warnings]).toEqual([expected, []]);
});

test("the option that joins a set leaves out the columns between its members", async () => {
  expect((await read(bytesOf("counted-values.sav"))).warned).toMatch(
    /set the option columns to \{"#2":\{[^}]*\},"#4":/,
  );
});

test("one that unpacks past the limit is refused", async () => {
  const limits = { importBytes: 100 };
  await expect(read(bytesOf("zlib.zsav"), {}, { limits })).rejects.toMatchObject({ code: "limit_exceeded" });
});

test("a portable file is refused by name", async () => {
  await expect(read(bytesOf("portable.por"))).rejects.toThrow(/SPSS portable file/);
});
