import { runSql, startEligo } from "@eligo/test-support";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { onBothEngines, open } from "./common.ts";
import { packEverything } from "./pack.ts";
import { startReplicaPair } from "./replica-pair.ts";

const leftHanded = { type: "SELECT", filterId: "handedness", selectedValues: ["Left"] };
const answer = (participantId, filterId, response) => ({
  type: "ParticipantQuestionAnswered",
  participantId,
  filterId,
  responses: [response],
});

let [pair, ingest, query] = [];

const onReplica = (text) => runSql(pair.replicaUrl, text);
const people = async (url) => (await runSql(url, "select from participant")).length;
const replicaCatchesUp = () =>
  vi.waitFor(async () => expect(await people(pair.replicaUrl)).toBe(await people(pair.primaryUrl)), 30_000);

beforeAll(async () => {
  pair = await startReplicaPair();
  const databaseUrl = pair.primaryUrl;
  ingest = await startEligo({ databaseUrl, role: "ingest" });
  query = await startEligo({ databaseUrl, role: "query", settings: { ELIGO_READ_DATABASE_URL: pair.replicaUrl } });
});

afterAll(async () => {
  await Promise.all([ingest?.stop(), query?.stop()]);
  await pair?.stop();
});

// These tests build on each other.

test("reads go to a replica that has caught up", async () => {
  await ingest.ingest([answer("a", "handedness", "Left")]);
  await replicaCatchesUp();
  expect(await query.count(leftHanded, { engine: "sql" })).toBe(1);
  const [{ now }] = await onReplica("select now()::text");
  // A count with a value then looks that value up, which would hide its commit from pg_stat_activity.
  expect(await query.count({ type: "AND", criteria: [] }, { engine: "sql" })).toBe(1);
  const commits = `select from pg_stat_activity where query = 'commit' and query_start > '${now}'`;
  expect(await onReplica(commits)).toHaveLength(1);
});

test("a write that was waited for shows in every answer while the replica lags", async () => {
  await onReplica("select pg_wal_replay_pause()");
  await vi.waitUntil(
    async () => (await onReplica("select pg_get_wal_replay_pause_state() as state"))[0].state === "paused",
    30_000,
  );
  await ingest.ingest([answer("b", "handedness", "Left"), answer("b", "pet", "Cat"), answer("c", "pet", "Cat")]);
  const cat = { type: "SELECT", filterId: "pet", selectedValues: ["Cat"] };
  await ingest.ok("PUT", "/v1/studies/cats", { criteria: cat, places: 1 });

  for (const engine of ["sql", "bitmap"]) {
    expect([await query.count(leftHanded, { engine }), await query.count(cat, { engine })]).toEqual([2, 2]);
    const { participants } = await query.ok("POST", "/v1/search", { criteria: cat, engine, fields: ["pet"] });
    expect(participants).toEqual(expect.arrayContaining([{ id: "b", data: { pet: ["Cat"] } }]));
  }
  expect((await query.ok("POST", "/v1/breakdown", { criteria: cat, by: "pet" })).groups).toEqual([
    { value: "Cat", count: 2 },
  ]);
  expect((await query.ok("POST", "/v1/export", { criteria: cat, format: "ndjson" })).trim().split("\n")).toHaveLength(
    2,
  );
  expect((await query.ok("GET", "/v1/participants/b")).data.pet).toEqual(["Cat"]);
  expect((await query.ok("GET", "/v1/participants/b/studies")).studies).toMatchObject([{ id: "cats" }]);
  expect(await people(pair.replicaUrl)).toBe(1);
});

test("admission stays exact while the replica lags", async () => {
  const admit = (participantId) => ingest.send("POST", "/v1/studies/cats/admissions", { participantId });
  const replies = await Promise.all(["b", "c"].map(admit));
  expect(replies.map(({ status }) => status).sort()).toEqual([201, 409]);
  for (const id of ["b", "c"]) {
    expect((await query.ok("GET", `/v1/participants/${id}/studies/cats/eligibility`)).reasons).toContain("study_full");
    expect((await query.ok("GET", `/v1/participants/${id}/studies`)).studies).toEqual([]);
  }
  expect(await people(pair.replicaUrl)).toBe(1);
});

test("a packing moves no feed, so the replica is read before and after it has arrived, and is right both times", async () => {
  await onReplica("select pg_wal_replay_resume()");
  const started = (participantId) => ({ type: "StudyStarted", participantId, studyId: "packed" });
  await ingest.ingest([started("a"), started("d"), answer("d", "pet", "Dog"), answer("e", "pet", "Dog")]);
  await replicaCatchesUp();
  const packed = async (url) => (await runSql(url, "select from packed_study")).length;
  for (const [step, hasArrived] of [
    ["pause", false],
    ["resume", true],
  ]) {
    await onReplica(`select pg_wal_replay_${step}()`);
    await packEverything(ingest.stores.db);
    await vi.waitUntil(async () => (await packed(pair.replicaUrl)) > 0 === hasArrived, 30_000);
    const settings = { ELIGO_READ_DATABASE_URL: pair.replicaUrl };
    const cold = await open({ databaseUrl: pair.primaryUrl, role: "query", settings });
    for (const [filterId, value] of [
      ["studies-started", "packed"],
      ["pet", "Dog"],
    ])
      expect(await onBothEngines(cold, { type: "SELECT", filterId, selectedValues: [value] })).toEqual([2, 2]);
  }
});

test("reads go on when the replica stops", async () => {
  expect(await query.count(leftHanded, { engine: "sql" })).toBe(2);
  await pair.stopReplica();
  expect(await query.count(leftHanded, { engine: "sql" })).toBe(2);
  expect((await query.ok("GET", "/v1/participants/b")).data.pet).toEqual(["Cat"]);
  expect(query.logged.join()).toContain("the replica failed");
});
