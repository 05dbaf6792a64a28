import { and, not, range, select, text } from "@eligo/client";
import { demote, promote, promotionReport, rebuild } from "@eligo/ingest";
import { runEligo, runSql } from "@eligo/test-support";
import { expect, test } from "vitest";
import { answered, onBothEngines, open, times } from "./common.ts";

const person = (n) => [
  answered(`p${n}`, "colour", ["Red", "Green", ["Green", "Red"]][n % 3]),
  answered(`p${n}`, "hours", n),
  { type: n % 2 ? "StudyApproved" : "StudyReturned", participantId: `p${n}`, studyId: "s" },
  { type: "ParticipantGroupJoined", participantId: `p${n}`, groupId: `g${n % 2}` },
];

const asked = [
  and(),
  select("colour", "Red"),
  not(text("colour", "green")),
  range("hours", { upper: 9 }),
  select("studies-approved", "s"),
  select("participant-groups", "g0"),
];

async function panel(size) {
  const eligo = await open();
  await eligo.ingest([{ type: "QuestionCreated", filterId: "hours", title: "Hours" }, ...times(size, person).flat()]);
  await eligo.ok("PUT", "/v1/studies/s", { criteria: and(), places: size / 2 + 1 });
  await eligo.ingest([{ type: "ParticipantActive", participantId: "last" }]);
  await eligo.ok("POST", "/v1/studies/s/admissions", { participantId: "last" });
  return eligo;
}

async function everything(eligo) {
  const counts = [];
  for (const criteria of asked) counts.push(await onBothEngines(eligo, criteria));
  const documents = await eligo.ok("POST", "/v1/participants/lookup", { ids: times(30, (n) => `p${n}`) });
  const reads = ["/v1/studies", "/v1/filters", "/v1/participants/p1/studies/s/eligibility"].map((path) =>
    eligo.ok("GET", path),
  );
  return [counts, documents, ...(await Promise.all(reads))];
}

test("a check reports every kind of damage and changes nothing; a rebuild repairs it", async () => {
  const eligo = await panel(30);
  const right = await everything(eligo);
  expect(await rebuild(eligo.stores, { check: true })).toMatchObject({ participants: 31, differences: 0 });
  const damages = [
    "delete from participant_response_c where participant % 2 = 0",
    "update study_change set flags = flags | 4; insert into group_member values (1, 9999)",
    "update packed_study set started = started[2:], completed = '{3, 9999}', approved = approved || approved[1]",
    "update participant set banned = true where number = 3; update participant_number set value = 100",
    "update participant_state set summary = 'nonsense', history = '\\x01' where number = 4; delete from participant_state where number = 5",
    "delete from response_dictionary; delete from filter; update study set held = 0",
    `truncate participant, participant_state, participant_response_c, participant_response_h, participant_number, study, packed_study,
      study_change, participant_group, group_member, published_study, definition_field, filter, response_dictionary`,
  ];
  for (const damage of damages) {
    await runSql(eligo.databaseUrl, damage);
    const { differences } = await rebuild(eligo.stores, { check: true });
    expect(differences, damage).toBeGreaterThan(0);
    expect((await rebuild(eligo.stores, { check: true })).differences).toBe(differences);
    expect((await rebuild(eligo.stores)).failures).toBe(0);
    expect((await rebuild(eligo.stores, { check: true })).examples, damage).toEqual([]);
    expect(await everything(eligo), damage).toEqual(right);
  }
});

test("the command rebuilds one participant, and its check exits with 1 on a difference", async () => {
  const eligo = await panel(30);
  const run = (...args) => runEligo(["rebuild", ...args], { DATABASE_URL: eligo.databaseUrl });
  await runSql(eligo.databaseUrl, "update participant_number set value = 100 where value = 7");
  expect(await run("--check")).toMatchObject({ code: 1, stdout: expect.stringContaining('participant "p7"') });
  expect((await run("--participant", "p7")).code).toBe(0);
  expect(await rebuild(eligo.stores, { check: true })).toMatchObject({ differences: 0 });
});

function interruption() {
  throw new Error("interrupted");
}

test("an interrupted rebuild resumes, and counts stay right while it runs", async () => {
  const eligo = await panel(600);
  const right = await everything(eligo);
  await expect(rebuild(eligo.stores, { onProgress: interruption })).rejects.toThrow("interrupted");
  const progress = [];
  const rebuilding = rebuild(eligo.stores, { onProgress: (done) => progress.push(done) });
  expect(await everything(eligo)).toEqual(right);
  expect(await rebuilding).toMatchObject({ resumed: true, participants: 601, differences: 0 });
  expect(progress[0]).toBeGreaterThan(200);
});

test("a filter moves into and out of a promoted column with no wrong count, also when interrupted", async () => {
  const eligo = await panel(1500);
  const { db } = eligo.stores;
  const red = select("colour", "Red");
  const usesColumn = async () => (await eligo.ok("POST", "/v1/compile", { criteria: red })).sql.includes("p.single_");
  const state = async () => [await usesColumn(), await eligo.count(red, { engine: "sql" })];

  await expect(promote(db, "colour", { onProgress: interruption })).rejects.toThrow("interrupted");
  await eligo.ingest([answered("p1", "colour", "Red")]);
  expect(await state()).toEqual([false, 1001]);
  let isDone = false;
  const promoting = promote(db, "colour").finally(() => {
    isDone = true;
  });
  while (!isDone) expect(await eligo.count(red, { engine: "sql" })).toBe(1001);
  const column = await promoting;
  await eligo.ingest([answered("p4", "colour", ["Blue", "Red"])]);
  expect(await state()).toEqual([true, 1002]);
  await expect
    .poll(async () => (await promotionReport(db)).mostUsed[0], { timeout: 10_000 })
    .toMatchObject({ filterId: "colour", column });

  expect(await promote(db, "hours", { replace: "colour" })).toBe(column);
  expect([await state(), await eligo.count(select("hours", 5), { engine: "sql" })]).toEqual([[false, 1002], 1]);
  await demote(db, "hours");
  expect((await runEligo(["promote"], { DATABASE_URL: eligo.databaseUrl })).stdout).toMatch(
    new RegExp(`${column} +\\(free\\)`),
  );
});
