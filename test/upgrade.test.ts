import { connect } from "@eligo/database";
import { rebuild } from "@eligo/ingest";
import { apiAt, runEligo, runSql, spawnEligo } from "@eligo/test-support";
import { migrate } from "@eligo/upgrade";
import { expect, onTestFinished, test } from "vitest";
import { answered, dump, onBothEngines, open } from "./common.ts";
import { now } from "./model/generate.ts";
import { format1, format2, restore } from "./upgrade/restore.ts";

const select = (filterId, ...selectedValues) => ({ type: "SELECT", filterId, selectedValues });
const patiently = { timeout: 60_000, interval: 50 };

function connected(url, options) {
  const database = connect(url, options);
  onTestFinished(database.close);
  return database;
}

/** A query process projects nothing, so it sees the database as the release last did. */
async function expectSameAnswers(databaseUrl, format) {
  const reader = await open({ databaseUrl, role: "query", clock: () => Date.parse(now) });
  const asKey = apiAt(reader.url, format.key);
  expect(new Set(format.answers.map(({ body }) => body.count)).size).toBeGreaterThan(10);
  for (const { request, status, body } of format.answers) {
    const [method, path, sent] = request;
    for (const given of sent ? ["bitmap", "sql"].map((engine) => ({ ...sent, engine })) : [undefined])
      expect(await asKey.send(method, path, given), JSON.stringify(request)).toMatchObject({ status, body });
  }
  const { pool } = connected(databaseUrl);
  for (const { sql, parameters, rows } of format.compiled)
    expect((await pool.query(sql, parameters)).rows, sql).toEqual(rows);
}

/** Starts both services, which find the two events that the release had stored and not projected. */
async function carryOn(databaseUrl, format = format1, clock = () => Date.parse(now)) {
  const eligo = await open({ databaseUrl, clock });
  const api = apiAt(eligo.url, format.key);
  await expect.poll(() => onBothEngines(api, select("studies-completed", "late")), patiently).toEqual([2, 2]);
  return { eligo, api };
}

test("a database of format 1 gives the answers that its release gave, and carries on", async () => {
  const databaseUrl = await restore(format1);
  await runSql(databaseUrl, "grant select on study_started to pg_monitor");
  const { db } = connected(databaseUrl);
  const steps = [];
  await migrate(db, {
    onProgress: ({ step, done, total }) => steps.push(`${step} ${done === total ? "done" : "..."}`),
  });
  expect([...new Set(steps)]).toEqual(
    expect.arrayContaining([
      ...["Converting participants ...", "Converting participants done"],
      ...["Packing study history ...", "Packing study history done", "Packing answers done", "Indexing text done"],
    ]),
  );

  await expectSameAnswers(databaseUrl, format1);
  expect(await runSql(databaseUrl, "select relname from pg_class where relname ~ '^format_1'")).toEqual([]);
  expect(
    await runSql(databaseUrl, "select has_table_privilege('pg_monitor', 'study_started', 'select') as may"),
  ).toEqual([{ may: true }]);

  const { eligo, api } = await carryOn(databaseUrl);
  const admit = async (participantId) =>
    (await api.send("POST", "/v1/studies/three/admissions", { participantId })).status;
  expect([await admit("r5"), await admit("r7"), await admit("r10")]).toEqual([200, 201, 409]);
  const red = await api.count(select("colour", "Red"));
  expect(await api.ingest([answered("r0", "colour", "Red"), answered("r3", "colour", "Red")])).toMatchObject({
    accepted: 1,
    dropped: 1,
  });
  expect(await onBothEngines(api, select("colour", "Red"))).toEqual([red + 1, red + 1]);
  expect(await rebuild(eligo.stores, { check: true })).toMatchObject({ differences: 0, failures: 0 });
});

test("a database of format 2 gives the answers that its release gave, and carries on", async () => {
  const databaseUrl = await restore(format2);
  await expectSameAnswers(databaseUrl, format2);
  const copies = "select from published_study where definition like '%r899%'";
  expect(await runSql(databaseUrl, copies)).toEqual([]);

  let time = Date.parse(now);
  const { eligo, api } = await carryOn(databaseUrl, format2, () => time);
  expect(await rebuild(eligo.stores, { check: true })).toMatchObject({ examples: [], failures: 0 });
  const admit = async (participantId) => {
    const { body } = await api.send("POST", "/v1/studies/balanced/admissions", { participantId });
    return body.cells?.colour ?? body.error.reasons;
  };
  expect([await admit("r13"), await admit("r15"), await admit("r16")]).toEqual(["red", ["quota_full"], "blue"]);
  time += 601_000;
  await expect.poll(() => api.count(select("studies-timed-out", "balanced")), patiently).toBe(2);
  expect(await admit("r15")).toBe("red");

  const lab = apiAt(eligo.url, format2.labKey);
  expect((await lab.ok("GET", "/v1/studies")).studies.map(({ id }) => id)).toEqual(["in-lab"]);
  expect((await lab.send("PATCH", "/v1/studies/balanced", { status: "closed" })).status).toBe(403);
  expect(await lab.ok("PUT", "/v1/audiences/blue", { criteria: select("colour", "Red") })).toMatchObject({
    version: 2,
  });
  const closed = await api.ok("PATCH", "/v1/studies/balanced", { status: "closed" });
  expect(closed).toMatchObject({ version: 5, name: "Balanced", places: 3, timeLimitSeconds: 600 });

  const { imports } = await api.ok("GET", "/v1/imports");
  const last = imports.find(({ rows, status }) => rows === 2 && status !== "undone");
  expect(await api.ok("DELETE", `/v1/imports/${last.id}`)).toMatchObject({ removedFilters: ["hat"] });
  expect((await api.ok("GET", "/v1/participants/r17")).data.colour).toEqual(["Red"]);
  expect(await rebuild(eligo.stores, { check: true })).toMatchObject({ examples: [], failures: 0 });
});

test("an upgrade that is killed resumes where it was, and the old release fails from its first step on", async () => {
  const DATABASE_URL = await restore(format1);
  const upgrade = () => runSql(DATABASE_URL, "select value from setting where name = 'upgrade'");
  const { db } = connected(DATABASE_URL);
  const stop = () => {
    throw new Error("Stopped.");
  };
  await expect(migrate(db, { onProgress: stop })).rejects.toThrow("Stopped.");
  expect(await upgrade()).toEqual([{ value: expect.stringContaining('"done":2000') }]);

  // The release makes one of these before every request, projection and lease.
  for (const statement of [
    "select access_version from feed_head",
    "select stream from projection_failure",
    "update stream_follower set seen_at = now()",
  ])
    await expect(runSql(DATABASE_URL, statement)).rejects.toThrow("does not exist");

  // The second step reads this table and the first does not, so the process waits between them.
  const { pool } = connected(DATABASE_URL, { connections: 1 });
  await pool.query("begin; lock table study_returned");
  const killed = spawnEligo(["migrate"], { DATABASE_URL });
  const waiting = "select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'";
  await expect.poll(() => runSql(DATABASE_URL, waiting), patiently).toHaveLength(1);
  expect((await killed.stop("SIGKILL")).stderr).toContain("Upgrading: Converting participants");
  await pool.query("rollback");

  // Two processes share what is left.
  const finished = await Promise.all([1, 2].map(() => runEligo(["migrate"], { DATABASE_URL })));
  expect(finished.map(({ code }) => code)).toEqual([0, 0]);
  expect(finished.map(({ stderr }) => stderr).join()).not.toContain("Converting participants");
  expect(await upgrade()).toEqual([]);
  const { eligo } = await carryOn(DATABASE_URL);
  expect(await rebuild(eligo.stores, { check: true })).toMatchObject({ differences: 0, failures: 0 });
});

test("an upgrade that the disk will not hold changes nothing", async () => {
  const url = await restore(format1);
  const before = await dump(url);
  await expect(migrate(connected(url).db, { freeBytes: 100_000 })).rejects.toThrow(
    /^Upgrading this database needs about \d+ MB of disk .* Nothing was changed/,
  );
  expect(await dump(url)).toEqual(before);
});

test("a state that format 1 held damaged does not stop the upgrade, and a rebuild mends it", async () => {
  const databaseUrl = await restore(format1);
  await runSql(databaseUrl, "update participant_state set state = '[' where number = 1");
  await migrate(connected(databaseUrl).db);
  const { eligo } = await carryOn(databaseUrl);
  expect((await rebuild(eligo.stores)).examples).toContain('participant "p7"');
  expect(await rebuild(eligo.stores, { check: true })).toMatchObject({ differences: 0 });
});
