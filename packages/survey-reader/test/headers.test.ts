import { describe, expect, test } from "vitest";
import { joining, lines, read, readExport } from "./files.ts";

describe("finding the header", () => {
  const table = ["id,Age,Town,Smokes", "a,31,Leeds,yes", "b,45,York,no"];
  const first = { age: [31], town: ["Leeds"], smokes: ["yes"] };

  test.each([
    ["a title", ["Spring panel", ...table]],
    ["a title with a comma", ["Spring panel, wave 2", "", ...table]],
    ["padded details", ["Exported:,2026-01-31,,", "By,Research team,,", ...table]],
    ["a small table of details", ["Survey,Wave,Team", "Spring,Two,Research", "", ...table]],
    ["comments", ["# made by a script, on Monday, for the panel, with care", ...table]],
    ["sections above the names", [",About you,,Habits", ...table]],
    ["totals and a note below", [...table, "Total,76,,", "Source: our own panel,,,"]],
  ])("%s", async (_, rows) => {
    const { ids, answers, warnings } = await read(lines(...rows));
    expect(ids).toEqual(["a", "b"]);
    expect(answers[0]).toEqual(first);
    expect(warnings).toHaveLength(1);
  });

  test("a row of units is part of the header", async () => {
    const { answers } = await read(lines("id,Age,Height,Town", ",years,cm,", "a,31,180,Leeds", "b,45,165,York"));
    expect(answers[0]).toEqual({ age: [31], height: [180], town: ["Leeds"] });
  });

  test("Qualtrics without its row of import ids", async () => {
    const { ids, questions } = await read(
      lines("ResponseId,Q1,Q2", "Response ID,Your town?,Do you smoke?", "R_1,Leeds,Yes", "R_2,York,No"),
    );
    expect(ids).toEqual(["R_1", "R_2"]);
    expect(questions.map(({ filterId, title }) => [filterId, title])).toEqual([
      ["town", "Your town?"],
      ["smoke", "Do you smoke?"],
    ]);
  });

  test.each([
    ["has an odd cell", ["id,Age,Town", "a,thirty,Hull", "b,45,York", "c,50,Bath"]],
    ["has no id", ["id,Age,Town", ",31,Hull", "b,45,York", "c,50,Bath"]],
    ["withdrew", ["id,Age,Score", "7,CONSENT_REVOKED,CONSENT_REVOKED", "8,45,1", "9,50,2"]],
    ["fills a column with no header", ["id,,Town", "a,x,Hull", "b,y,York", "c,z,Bath"]],
    ["asks a question", ["id,Q1,Q2", "a,Why?,Hull", "b,Fine,York", "c,Good,Bath"]],
    ["is below years", ["Town,2024,2025", "Hull,1,2", "York,3,4", "Bath,5,6"]],
    ["is below an index column's blank", [",Age,Town", "0,31,Hull", "1,45,York", "2,50,Bath"]],
  ])("a first participant who %s is not taken for a header", async (_, rows) => {
    expect(await read(lines(...rows))).toMatchObject({ participants: 3, file: { headerLine: 1, headerRows: 1 } });
  });

  test("labels under short names are part of the header, once enough rows show the choices", async () => {
    const rows = Array.from({ length: 12 }, (_, row) => (row % 2 ? "Young,Bus,Vegan" : "Old,Car,Anything"));
    const header = ["band,commute,diet", "Age band,Way to work,Usual food"];
    expect(await read(lines(...header, ...rows))).toMatchObject({ participants: 12, file: { headerRows: 2 } });
    expect(await read(lines("band,commute,diet", "Child,Bike,Fish", ...rows.slice(8)))).toMatchObject({ rows: 5 });
  });

  test("the options overrule it", async () => {
    expect((await read(lines("1,x", "2,y"), { headerRows: 0, idColumn: "#1" })).answers[1]).toEqual({
      "column-2": ["y"],
    });
    expect((await read(lines("a,b,c,d", ...table), { headerLine: 2 })).answers[0]).toEqual(first);
  });
});

describe("below the table", () => {
  const table = ["id,Town,Age,Score,Job", "a1,Hull,31,2,Vet", "a2,York,46,5,Cook", "a3,Bath,50,3,Vet"];

  test.each([
    ["averages", [",,42.33,3.33,"]],
    ["a whole average, and then another", [",,42,,", ",,,3.33,"]],
    ["sums", [",,127,10,"]],
    ["named statistics", ["Mean,,42,3,", "Max,,50,5,"]],
    ["a name beside the numbers", [",Average,42,3,"]],
    ["a tally after a gap", ["", ",Hull,1,,", ",York,1,,"]],
  ])("%s are left out, with a warning", async (_, rows) => {
    const { ids, warnings } = await read(lines(...table, ...rows));
    expect([ids, warnings]).toEqual([["a1", "a2", "a3"], [expect.stringMatching(/below the table were left out/)]]);
  });

  test.each([0, 5])("also if participant %i of twelve lacks the time in the first column", async (place) => {
    const rows = Array.from({ length: 12 }, (_, n) => `${n === place ? "" : "2024-03-01"},Oats,Clay,${n % 5}`);
    for (const last of [",,,1.75", "Mean,,,2"]) {
      const { participants, warned } = await read(lines("When,Crop,Soil,Rating", ...rows, last));
      expect([participants, warned]).toEqual([12, expect.stringMatching(/below the table were left out \(line 14\)/)]);
    }
  });

  test("the ids need not come first", async () => {
    expect((await read(lines("Score,id", "2,a", "5,b", "3,c", "3.33,"))).ids).toEqual(["a", "b", "c"]);
  });

  test.each([
    ["has no id", [...table, ",,35,4,"]],
    ["has no id, and is the oldest by far", [...table, ",,104,4,"]],
    ["has no id, and a half", [...table, ",Ely,35,4.5,Vet"]],
    ["has no id, and is followed by another", [...table.slice(0, 3), ",,35.5,,", "a4,Ely,20,1,Vet"]],
    ["skipped the first question, beside a later id", ["Age,id", "31,1", "46,2", "50,3", ",6"]],
    ["answered Average", ["Food,Age", "Good,31", "Poor,46", "Good,50", "Average,35"]],
  ])("a participant who %s stays", async (_, rows) => {
    expect((await read(lines(...rows))).participants).toBe(4);
  });
});

describe("markup", () => {
  test("is in no title, and changes no id", async () => {
    const { questions } = await readExport("html-headers.csv");
    expect(questions.map(({ filterId, title }) => [filterId, title])).toEqual([
      ["keep-bees", "Do you keep bees?"],
      ["over-last-twelve-months-strong", "Over the last twelve months, did you sell any honey at a market?"],
      ["jam-amp-honey", "Jam & honey"],
    ]);
  });

  test.each(["Jam &amp; honey", "Jam & honey"])("a filter with the title %s is found again", async (title) => {
    const filters = [{ filterId: "jam-amp-honey", inferred: { title } }];
    expect((await readExport("html-headers.csv", {}, { filters })).columns[3]?.filterId).toBe("jam-amp-honey");
  });

  test("is in no option, and what only looks like it stays", async () => {
    const header = "id,<b>Pets</b>: Cat &amp; kitten,<b>Pets</b>: <i>Dog</i>,Is a <b and c> d in R&D?";
    const { answers, questions } = await read(lines(header, "a,1,1,x", "b,0,1,y"));
    expect(answers[0]?.pets).toEqual(["Cat & kitten", "Dog"]);
    expect(questions.map(({ title }) => title)).toEqual(["Pets", "Is a <b and c> d in R&D?"]);
  });
});

describe("tick boxes", () => {
  test.each([
    ["side by side", "id,Pets [Cat],Pets [Dog],Pets [Cat],Pets [Dog]", "a,1,0,0,1"],
    ["in another order", "id,Pets [Cat],Pets [Dog],Pets [Dog],Pets [Cat]", "a,1,0,1,0"],
    ["with other options too", "id,Pets [Cat],Pets [Dog],Age,Pets [Fish],Pets [Dog]", "a,1,0,,0,1"],
  ])("of a question that is asked twice, %s, make two filters", async (_, ...rows) => {
    expect((await read(lines(...rows))).answers).toEqual([{ pets: ["Cat"], "pets-2": ["Dog"] }]);
  });

  test("leave what people wrote under Other a filter of its own, though its header is that of a box", async () => {
    const other = "Pies - Other (please specify)";
    const rows = [
      `id,Pies - Apple,${other},${other}`,
      "a,Apple,Other (please specify),Plum",
      "b,Apple,,",
      "c,,Other (please specify),Fig",
    ];
    expect((await read(lines(...rows))).answers[0]).toEqual({
      pies: ["Apple", "Other (please specify)"],
      "pies-other-please-specify": ["Plum"],
    });
  });

  test("that stay apart are reported with ids that join each question by itself", async () => {
    const file = "id,Radio,Papers,Age,Tea,Milk\na,Radio,,30,Tea,Milk\nb,,Papers,41,,Milk\nc,Radio,Papers,52,Tea,\n";
    const { unjoined } = await read(file);
    expect(unjoined.map(({ columns }) => columns)).toEqual([
      [2, 3],
      [5, 6],
    ]);
    const joined = await read(file, { columns: joining(unjoined) });
    expect(joined.answers[0]).toEqual({ options: ["Radio"], age: [30], "options-5": ["Tea", "Milk"] });
    expect(joined.unjoined).toEqual([]);
  });

  test.each([
    ["two rows", ["id,Pets,,", ",Cat,Dog,Fish", "1,Cat,Dog,", "2,,Dog,", "3,,,"]],
    ["two rows with merged cells written out", ["id,Pets,Pets,Pets", ",Cat,Dog,Fish", "1,x,x,", "2,,x,", "3,,,x"]],
    ["numbered options", ["id,Pets,,", ",Cat,Dog,Fish", "1,1,2,", "2,,2,", "3,,2,3"]],
    ["question - option", ["id,Pets - Cat,Pets - Dog", "1,Cat,Dog", "2,,Dog"]],
    ["ones and zeros", ["id,Pets [Cat],Pets [Dog]", "1,1,1", "2,0,1"]],
    ["checked and unchecked", ["id,Pets (choice=Cat),Pets (choice=Dog)", "1,Checked,Checked", "2,Unchecked,Checked"]],
    [
      "yes and no, if it says to select all",
      ["id,Pets (select all that apply) [Cat],Pets (select all that apply) [Dog]", "1,Yes,Yes", "2,No,Yes"],
    ],
    ["one header and blanks", ["id,Pets,", "1,Cat,Dog", "2,,Dog"]],
    ["one header repeated", ["id,Pets,Pets", "1,Cat,Dog", "2,,Dog"]],
  ])("%s", async (_, rows) => {
    const { answers, questions } = await read(lines(...rows));
    expect(answers.slice(0, 2)).toEqual([{ pets: ["Cat", "Dog"] }, { pets: ["Dog"] }]);
    expect(questions).toMatchObject([{ filterId: "pets", multiple: true }]);
  });

  test("an option may hold a dash, or be None", async () => {
    const { answers } = await read(
      lines("id,Children - 0 - 4,Children - 5 - 9,Children - None", "1,0 - 4,5 - 9,", "2,,,None"),
    );
    expect(answers).toEqual([{ children: ["0 - 4", "5 - 9"] }, { children: ["None"] }]);
  });

  test("three rows: a section, a question and its options", async () => {
    const { answers } = await read(
      lines("id,Home,,,", ",Pets,,Rooms,", ",Cat,Dog,Up,Down", "1,Cat,Dog,2,3", "2,,Dog,1,4"),
    );
    expect(answers[0]).toEqual({ "home-pets": ["Cat", "Dog"], "home-rooms-up": [2], "home-rooms-down": [3] });
  });

  test.each([
    [
      ["Good", "Bad"],
      ["Bad", "Bad"],
    ],
    [
      ["Yes", "No"],
      ["No", "No"],
    ],
  ])("a grid of %j keeps a filter for each row", async (a, b) => {
    const { answers } = await read(lines("id,Rate [Tea],Rate [Milk]", `1,${a}`, `2,${b}`));
    expect(answers[0]).toEqual({ "rate-tea": [a[0]], "rate-milk": [a[1]] });
  });

  test("the options join, part and rename them", async () => {
    const file = lines("id,Pets - Cat,Pets - Dog,Tea,Milk", "1,Cat,Dog,1,1", "2,,Dog,0,1");
    const drinks = { filterId: "drinks", tickBox: true };
    const joined = await read(file, { columns: { "#3": { filterId: "animals" }, Tea: drinks, Milk: drinks } });
    expect(joined.answers).toEqual([
      { animals: ["Cat", "Dog"], drinks: ["Tea", "Milk"] },
      { animals: ["Dog"], drinks: ["Milk"] },
    ]);
    const parted = await read(file, { columns: { "#2": { tickBox: false } } });
    expect(parted.answers[0]).toMatchObject({ "pets-cat": ["Cat"], pets: ["Dog"] });
  });
});
