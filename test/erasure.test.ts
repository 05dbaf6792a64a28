import { EligoClient, select } from "@eligo/client";
import { rebuild } from "@eligo/ingest";
import { runSql } from "@eligo/test-support";
import { expect, test } from "vitest";
import { answered, dump, onBothEngines, open } from "./common.ts";

const erase = (eligo, id) => eligo.ok("POST", `/v1/participants/${id}/erasure`);
const valuesOf = async (eligo, filterId) => (await eligo.ok("GET", `/v1/filters/${filterId}`)).values;
const statusOf = async (eligo, filterId) => (await eligo.send("GET", `/v1/filters/${filterId}`)).status;

test("no table keeps a filter, group or study id that only the erased participant gave, now or earlier", async () => {
  const eligo = await open();
  const reader = await open({ databaseUrl: eligo.databaseUrl, role: "query" });
  await eligo.ok("PUT", "/v1/participants/gone", { data: { 'private "old"': "x", "private-born": "1990-01-01" } });
  await eligo.ok("PUT", "/v1/participants/gone", {
    data: { "private-size": 44, "participant-groups": ["private-home", "club"], "studies-approved": ["private-trial"] },
  });
  await eligo.ingest([
    answered("gone", "private-blank", []),
    { type: "ParticipantGroupLeft", participantId: "gone", groupId: "private-home" },
    { type: "ParticipantGroupJoined", participantId: "stays", groupId: "club" },
  ]);
  const hasSize = { type: "ANSWERED", filterId: "private-size" };
  expect(await onBothEngines(reader, hasSize)).toEqual([1, 1]);
  await runSql(eligo.databaseUrl, "insert into filter_usage values ('private-size', current_date, 1)");

  await erase(eligo, "gone");
  expect((await dump(eligo.databaseUrl)).filter((row) => row.includes("private"))).toEqual([]);
  expect(JSON.stringify(await reader.ok("GET", "/v1/filters"))).not.toContain("private");
  expect(await onBothEngines(reader, select("participant-groups", ["club"]))).toEqual([1, 1]);
  expect((await rebuild(eligo.stores, { check: true })).differences).toBe(0);

  await eligo.ok("PUT", "/v1/participants/new", { data: { "private-size": 40, "studies-started": ["private-trial"] } });
  expect(await onBothEngines(reader, hasSize)).toEqual([1, 1]);
  expect(await onBothEngines(reader, select("studies-started", ["private-trial"]))).toEqual([1, 1]);
});

test("a filter stays if it is declared or someone else gave it, and a study id if a study names it", async () => {
  const eligo = await open();
  await eligo.ingest([
    { type: "QuestionCreated", filterId: "declared" },
    ...["declared", "shared", "cleared"].map((filterId) => answered("gone", filterId, "mine")),
    { type: "StudyStarted", participantId: "gone", studyId: "pilot" },
    answered("stays", "shared", "mine"),
    answered("stays", "cleared", "other"),
  ]);
  await eligo.ingest([answered("stays", "cleared", [])]);
  await eligo.ok("PUT", "/v1/studies/follow-up", { criteria: select("studies-started", ["pilot"]) });
  await eligo.ok("GET", "/v1/participants/stays/studies");

  await erase(eligo, "gone");
  for (const filterId of ["declared", "shared", "cleared"]) expect(await statusOf(eligo, filterId)).toBe(200);
  await eligo.ingest([{ type: "StudyStarted", participantId: "stays", studyId: "pilot" }]);
  expect((await eligo.ok("GET", "/v1/participants/stays/studies")).studies).toMatchObject([{ id: "follow-up" }]);
  await erase(eligo, "stays");
  for (const filterId of ["shared", "cleared"]) expect(await statusOf(eligo, filterId)).toBe(404);
});

test("a spelling goes with the last participant who gave it, even if they had changed their answer", async () => {
  const eligo = await open();
  for (const [id, city] of [
    ["first", "oSLo"],
    ["second", "OSLO"],
    ["third", "Oslo"],
    ["fourth", "OSLO"],
  ])
    await eligo.ingest([answered(id, "city", city)]);
  await eligo.ingest([answered("first", "city", "Bergen")]);

  await erase(eligo, "first");
  expect(await valuesOf(eligo, "city")).toEqual([{ value: "OSLO", count: 3 }]);
  await erase(eligo, "second");
  expect(await valuesOf(eligo, "city")).toEqual([{ value: "OSLO", count: 2 }]);
  await erase(eligo, "fourth");
  expect(await valuesOf(eligo, "city")).toEqual([{ value: "Oslo", count: 1 }]);
  expect((await dump(eligo.databaseUrl)).filter((row) => /oSLo|OSLO|Bergen/.test(row))).toEqual([]);
});

test("a participant who gave an age and a date of birth is erased", async () => {
  const eligo = await open();
  for (const id of ["gone", "stays"])
    await eligo.ok("PUT", `/v1/participants/${id}`, { data: { age: 30, "date-of-birth": "1990-01-31" } });
  await eligo.ok("POST", "/v1/participants/gone/erasure");
  expect(await onBothEngines(eligo, { type: "ANSWERED", filterId: "date-of-birth" })).toEqual([1, 1]);
});

test("the status of an id tells the hidden from the unknown, and an erasure that ended from one that did not", async () => {
  const eligo = await open();
  const client = new EligoClient({ url: eligo.url });
  const ids = ["present", "deleted", "undone", "erasing", "erased", "unknown"];
  await eligo.ingest(["present", "deleted", "erasing", "erased"].map((id) => answered(id, "job", "Cook")));
  await client.undoImport((await eligo.ok("POST", "/v1/imports", "id,job\nundone,Cook\n")).importId);
  await client.deleteParticipant("deleted");
  await erase(eligo, "erased");
  const { store, participantStream } = eligo.stores.events;
  await store.seal(participantStream("erasing"));
  const statuses = () => Promise.all(ids.map(async (id) => (await client.participantStatus(id)).status));
  expect(await statuses()).toEqual(ids);

  const read = (id) => client.getParticipant(id, { includeDeleted: true, fields: ["job"] });
  expect((await read("deleted")).data).toEqual({ job: ["Cook"] });
  await expect(read("undone")).rejects.toMatchObject({ status: 404 });
  for (const id of ids) await erase(eligo, id);
  expect(await statuses()).toEqual(ids.map(() => "erased"));
});
