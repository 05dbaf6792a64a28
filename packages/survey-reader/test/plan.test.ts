import { describe, expect, test } from "vitest";
import { csv, read, readColumn } from "./files.ts";

describe("participant ids", () => {
  test.each([
    ["ResponseId,PROLIFIC_PID\nR_1,a\nR_2,b\n", ["a", "b"]],
    ["Town, respondent_ID \nHull,007\nYork,8.0\n", ["007", "8"]],
    ["Код,Город\nP001,Hull\nP002,York\n", ["P001", "P002"]],
  ])("are found in %j", async (content, ids) => {
    expect((await read(content)).ids).toEqual(ids);
  });

  test("are made from the bytes and the options where there are none, and a dry run makes the same", async () => {
    const content = "Row,Town\n1,Hull\n2,Hull\n";
    const { ids, warned } = await read(content);
    expect(new Set(ids).size).toBe(2);
    expect(warned).toMatch(/idColumn/);
    expect((await read(content, { dryRun: true })).ids).toEqual(ids);
    expect((await read(`${content}3,York\n`)).ids).not.toContain(ids[0]);
    expect((await read(content, { idColumn: "row" })).ids).toEqual(["1", "2"]);
  });

  test("repeated and blank ids are reported by line, and lose no row", async () => {
    const { participants, rows, warned } = await read("id,Town\na,Hull\nb,York\na,Bath\n,Ely\n");
    expect([participants, rows]).toEqual([3, 4]);
    expect(warned).toMatch(/repeated \(line 4\)/);
    expect(warned).toMatch(/no id on line 5/);
  });

  test("an unknown column is refused, with the known ones", async () => {
    await expect(read("id,Town\na,Hull\n", { idColumn: "Key" })).rejects.toMatchObject({
      code: "invalid_request",
      path: "/idColumn",
      hint: expect.stringContaining('"Town"'),
    });
  });
});

describe("filter ids", () => {
  const idsOf = async (headers: string[], ...rest: [object?, object?]) => {
    const { columns } = await read(
      csv([
        ["id", ...headers],
        ["p", ...headers.map((_, place) => `answer ${place}`)],
      ]),
      ...rest,
    );
    return columns.slice(1).map(({ filterId }) => filterId);
  };
  const long = (word: string) => `How happy were you with staff at our ${word} shop during last month?`;

  test("are short, in any script, and never collide", async () => {
    expect(
      await idsOf([
        "What is your gender?",
        "Größe",
        "Город",
        "職業",
        "",
        "Town",
        "town ",
        "Town 2",
        "Joined at",
        "???",
      ]),
    ).toEqual([
      "gender",
      "grosse",
      "город",
      "職業",
      "column-6",
      "town",
      "town-3",
      "town-2",
      "joined-at-2",
      "column-11",
    ]);
    expect(await idsOf(["Town"], { prefix: "w2." })).toEqual(["w2.town"]);
  });

  test("a question that shortens to another's id gets its own, and finds it again", async () => {
    const [taken = ""] = await idsOf([long("York")]);
    const filters = [{ filterId: taken, inferred: { title: long("York") } }];
    expect(await idsOf([long("Hull")], {}, { filters })).toEqual([`${taken}-2`]);
    filters.push({ filterId: `${taken}-2`, inferred: { title: long("Hull") } });
    expect(await idsOf([long("Hull"), long("York").toUpperCase()], {}, { filters })).toEqual([`${taken}-2`, taken]);
  });

  test.each([
    ["Age", ["18-29", "30-44"], {}, "age-2"],
    ["How old are you?", ["31", "45"], {}, "age"],
    ["Date of birth", ["31/01/1990"], {}, "date-of-birth"],
    ["Date of birth", ["1990"], {}, "date-of-birth-2"],
    ["Hand", ["left", "Right"], { declared: { strict: true, choices: ["Left", "Right"] } }, "hand"],
    ["Hand", ["Left", "Both"], { declared: { strict: true, choices: ["Left", "Right"] } }, "hand-2"],
    ["Hand", ["Left;Right", "Left"], { declared: { multiple: false } }, "hand-2"],
    ["Hand", ["Left"], { removed: true }, "hand-2"],
  ])("%s with %j beside %j is %s", async (header, cells, hand, filterId) => {
    const { column, warnings } = await readColumn(header, cells, {}, { filters: [{ filterId: "hand", ...hand }] });
    expect(column?.filterId).toBe(filterId);
    expect(warnings).toHaveLength(filterId.endsWith("-2") ? 1 : 0);
  });

  test("one word among ages is left out and reported, and the rest are ages", async () => {
    const { answers, warned } = await readColumn("Age", ["31", "forty", "45", "52"]);
    expect(answers).toEqual([{ age: [31] }, {}, { age: [45] }, { age: [52] }]);
    expect(warned).toMatch(/except on line 3.*left out/);
  });

  test("many words among ages are kept, under another id", async () => {
    const { answers } = await readColumn("Age", [...Array(20).fill("31"), ...Array(5).fill("65+")]);
    expect([answers[0], answers.at(-1)]).toEqual([{ "age-2": [31] }, { "age-2": ["65+"] }]);
  });

  test("an option cannot name a built-in filter", async () => {
    await expect(idsOf(["Town"], { columns: { Town: { filterId: "joined-at" } } })).rejects.toMatchObject({
      code: "invalid_request",
    });
  });
});

describe("corrections that would mix up answers", () => {
  const given = (filter: object) =>
    readColumn(
      "Q3",
      ["Left"],
      { columns: { Q3: { filterId: "hand" } } },
      { filters: [{ filterId: "hand", ...filter }] },
    );

  test.each([
    [{ inferred: { title: "Do you need a hand?" } }, /given the id "hand", which already stands for "Do you need/],
    [{ declared: { title: "Cards", choices: ["Flush"] } }, /already stands for "Cards"/],
    [{}, /is in use already/],
    [{ inferred: { title: "Q3" }, declared: { title: "Handedness" } }, /^$/],
    [{ declared: { title: "Handedness", choices: ["Left", "Right"] } }, /^$/],
  ])("the id of the filter %j is obeyed, with the warning %s", async (filter, warning) => {
    const { column, warned } = await given(filter);
    expect([column?.filterId, warned]).toEqual(["hand", expect.stringMatching(warning)]);
  });

  test("columns of Yes and No under one id are pointed out, until they are tick boxes", async () => {
    const file = "id,Saw,Drill\na,Yes,No\nb,No,No\nc,Yes,Yes\n";
    const shared = await read(file, { columns: { "#2-#3": { filterId: "tools" } } });
    expect(shared.warned).toMatch(/one of 2 columns of marks.*"tools".*tickBox to true/);
    const boxes = await read(file, { columns: { "#2-#3": { filterId: "tools", tickBox: true } } });
    expect([boxes.answers, boxes.warnings]).toEqual([[{ tools: ["Saw"] }, {}, { tools: ["Saw", "Drill"] }], []]);
  });

  test("so is a tick box with several different answers", async () => {
    const { warned } = await readColumn("Bus", ["Good", "Bad"], { columns: { Bus: { tickBox: true } } });
    expect(warned).toMatch(/"Good" and "Bad" all count as a tick/);
  });
});

describe("columns that identify a person", () => {
  test.each([
    ["Contact", "a@example.org", "skipped"],
    ["Host", "2001:db8::1", "skipped"],
    ["Where", "40.4168, -3.7038", "skipped"],
    ["lng", "-3.7", "skipped"],
    ["Phone number", "+44 20 7946 0000", "skipped"],
    ["RecipientLastName", "Smith", "skipped"],
    ["household/name_first", "Ada", "skipped"],
    ["patient_name", "Ada Smith", "skipped"],
    ["Route", "51.5012 -0.1419 10 5;51.5013 -0.1420 10 5", "skipped"],
    ["Address", "1 Example Road", "skipped"],
    ["Nom / First name and surname", "Ada Smith", "skipped"],
    ["Nombre y apellidos", "Ada Smith", "skipped"],
    ["Vor- und Nachname", "Ada Smith", "skipped"],
    ["G01Q02. Your name (first and last)", "Ada Smith", "skipped"],
    ["Nombre", "3", "answer"],
    ["Nombre de la escuela", "San Juan", "answer"],
    ["School / Name", "Hill Top", "answer"],
    ["pet/name", "Rex", "answer"],
    ["Phone", "Android", "answer"],
    ["How often do you check e-mail?", "Daily", "answer"],
    ["Name of your pet", "Rex", "answer"],
  ])("%s with %j is %s", async (header, cell, role) => {
    const { column, warnings } = await readColumn(header, [cell]);
    expect([column?.role, warnings.length]).toEqual([role, role === "skipped" ? 1 : 0]);
    expect((await readColumn(header, [cell], { columns: { "#2": { role: "answer" } } })).values[0]).toHaveLength(1);
  });
});

describe("the time of the answers", () => {
  const readTimes = (...cells: string[]) => readColumn("When", cells, { activeAtColumn: "When" });

  test("is read as UTC unless it has an offset", async () => {
    const { stored, warned } = await readTimes("31/01/2026 09:30", "2026-01-31T09:30:00+02:00", "2026-01-31", "");
    expect(stored.map(({ activeAt }) => activeAt && new Date(activeAt).toISOString())).toEqual([
      "2026-01-31T09:30:00.000Z",
      "2026-01-31T07:30:00.000Z",
      "2026-01-31T00:00:00.000Z",
      undefined,
    ]);
    expect(warned).toMatch(/no time on line 5/);
  });

  test.each([
    ["2026-06-01T13:01:00Z", /Line 3 is dated in the future/],
    ["soon", /line 3: this is not a date/],
  ])("cannot be %s", async (cell, message) => {
    await expect(readTimes("2026-01-31", cell)).rejects.toThrow(message);
  });
});
