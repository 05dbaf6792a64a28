import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import {
  filterHash,
  foldParticipant,
  newParticipant,
  PackedAnswers,
  PackedHistory,
  packSummary,
  responseHash,
  responseTable,
  searchColumns,
  stemsOf,
  unpackSummary,
} from "../src/index.ts";
import { migrations } from "../src/migrations/index.ts";

// Users' databases hold these formats. If one of these values has to change, so do their rows: add a migration.

test("the response hash and its table", () => {
  expect([responseHash("handedness", "left"), filterHash("height")]).toMatchInlineSnapshot(`
    [
      "-7404326878508841363",
      "1045688431091331395",
    ]
  `);
  expect(
    ["handedness", "Zip", "2nd", "Émoji", "\u212a"].map(responseTable).map((table) => table.split("_")[2]),
  ).toEqual(["h", "z", "other", "other", "other"]);
});

test("the stems and grams of a response", () => {
  expect(stemsOf("the nurse’s running shoes/cafés, 我是b型")).toEqual(["the", "nurs", "run", "shoe", "café", "b"]);
  expect(searchColumns("job", "no я 护士")).toMatchInlineSnapshot(`
    {
      "grams": "{528494,538479,1816480,-1604642114,-1947715703,-221215023,-1568478561,-1313620917}",
      "stems": "{-141466577448814887,5579286624665119260}",
    }
  `);
});

test("the kept state", () => {
  const bodies = [
    {
      type: "ParticipantRecorded",
      answers: [
        ["a", ["x"]],
        ["b", [1, true]],
      ],
      replace: true,
      lists: { "participant-groups": ["g"] },
    },
    { type: "ParticipantQuestionAnswered", filterId: "c", responses: [] },
    { type: "ParticipantBanned" },
  ];
  const person = foldParticipant(
    newParticipant("p"),
    bodies.map((body, n) => ({ version: n + 1, occurredAt: 1000 + n, body })),
  );
  expect(packSummary(person).toString("hex")).toMatchInlineSnapshot(
    `"017000020000000003e9020000000003e8020000000003ea00000000010167020000000003e80101630000000003e9"`,
  );
  expect(unpackSummary(packSummary(person), 3)).toEqual({
    ...person,
    answers: new Map([["c", { at: 1001, value: [] }]]),
  });
});

test("the kept state of a participant whose only import is undone", () => {
  const person = foldParticipant(newParticipant("p"), [
    { version: 1, id: "import-abc-7", occurredAt: 1, body: { type: "ParticipantRecorded", answers: [["a", ["x"]]] } },
    { version: 2, occurredAt: 2, body: { type: "ParticipantImportUndone", importId: "abc" } },
  ]);
  expect(packSummary(person).toString("hex")).toBe("01700000000000000000000002");
  expect(unpackSummary(packSummary(person), 2)).toEqual({ ...newParticipant("p"), version: 2, isUndone: true });
});

test("the packed answers", () => {
  const first = new PackedAnswers().with([
    [300, { at: 7, value: ["é", 5, -1.5, true, false] }],
    [2, { at: 7, value: ["x"] }],
    [4, { at: 7, value: ["gone"] }],
  ]);
  const answers = first.with([
    [4, { at: 8, value: [] }],
    [301, { at: -2, value: [2 ** 53 - 1, 2 ** 53] }],
  ]);
  expect(answers.bytes.toString("hex")).toMatchInlineSnapshot(
    `"02050000000000070578ac022006c3a9030502bff80000000000000100ad0225fffffffffffe03ffffffffffffff0f024340000000000000"`,
  );
  expect(new PackedAnswers(answers.bytes).all()).toEqual([
    [2, { at: 7, value: ["x"] }],
    [300, { at: 7, value: ["é", 5, -1.5, true, false] }],
    [301, { at: -2, value: [2 ** 53 - 1, 2 ** 53] }],
  ]);
});

test("the packed history", () => {
  const first = new PackedHistory().with([
    [300, { flags: 1, verdictAt: 0 }],
    [2, { flags: 3, verdictAt: 0 }],
  ]);
  const history = first.with([
    [300, { flags: 5, verdictAt: -2 }],
    [7, { flags: 65, verdictAt: 0 }],
  ]);
  expect([history.entries.toString("hex"), history.verdicts.toString("hex")]).toEqual([
    "000000020300000007410000012c05",
    "000000000000000000000000fffffffffffe",
  ]);
  expect([history.get(300), history.get(8)]).toEqual([{ flags: 5, verdictAt: -2 }, undefined]);
});

test("the migrations", () => {
  const digest = (text) => createHash("sha256").update(text).digest("hex").slice(0, 16);
  expect(Object.entries(migrations).map(([name, text]) => `${name} ${digest(text)}`)).toMatchInlineSnapshot(`
    [
      "001-read-model ac74bceca820e156",
      "002-event-store 285b6a6a6ee7dab9",
      "003-access-keys 780a522586e41836",
      "004-dynamodb-stream 7e7f408dd38153b2",
      "005-full-pages d07cbcc057d22d74",
      "006-text-search 5fa625857daaa9e4",
      "007-packed-tables 0eabb71c1b473c07",
      "008-study-views 9309af9f8c7b1008",
      "009-quotas-and-workspaces ad41c463d96b4015",
      "010-definitions c42902edd5d5273f",
      "011-measured-studies d5279f643e2031bc",
    ]
  `);
});
