import { tmpdir } from "node:os";
import { connect } from "@eligo/database";
import { openEventLog, postgresEventStore } from "@eligo/event-store";
import { createProjector, rebuild } from "@eligo/ingest";
import { createDatabase, startEligo } from "@eligo/test-support";
import { expect, onTestFinished, test } from "vitest";
import { loadDemoPanel } from "../src/demo.ts";
import { findLoad, loadPanel } from "../src/load/load.ts";
import { liveStudies } from "../src/panel/audiences.ts";
import { and, not, or, select } from "../src/panel/criteria.ts";
import { demoStudies } from "../src/panel/demo-studies.ts";
import { participantId } from "../src/panel/ids.ts";
import { generatePanel } from "../src/panel/panel.ts";
import { personOf } from "../src/panel/people.ts";
import { shapeOf } from "../src/panel/shape.ts";
import { bytesToLoad, lackOfRoom } from "../src/site/disk.ts";

const now = Date.now();
const tiny = shapeOf({ participants: 20, facts: 1000 }, 1, now);
// Two batches, and a history that takes two events.
const shape = { ...shapeOf({ participants: 240, facts: 210_000 }, 1, now), longestHistory: 2100, responses: 30 };

async function open(options) {
  const url = await createDatabase(options);
  const database = connect(url);
  onTestFinished(() => database.close());
  const query = async (text) => (await database.pool.query(text)).rows;
  const log = options?.empty ? undefined : await openEventLog(postgresEventStore(database.db));
  const load = (plan, onProgress = () => {}) =>
    loadPanel({ database, log, plan: { kind: "loadgen", withEvents: true, ...plan }, generate, onProgress });
  return { url, database, log, query, load, stores: { db: database.db, events: log } };
}

function generate(shape) {
  const panel = generatePanel(shape, demoStudies);
  return { panel, live: [...demoStudies, ...liveStudies(panel).slice(200, 230)] };
}

const schemaOf = ({ query }) =>
  query(`select indexdef from pg_indexes where schemaname = 'public'
         union all select conname || pg_get_constraintdef(oid) from pg_constraint order by 1`);

test("a load that is interrupted at each step ends with every key, and with nothing for a rebuild to change", async () => {
  const site = await open();
  const keys = await schemaOf(site);
  for (const at of ["Loading participants", "Indexing"]) {
    const interrupt = ({ step, done }) => {
      if (step === at && (done > 0 || step === "Indexing")) throw new Error("interrupted");
    };
    await expect(site.load({ shape }, interrupt)).rejects.toThrow("interrupted");
  }
  // It goes on with the first run's dates.
  expect(await site.load({ shape: { ...shape, now: now + 1e9 } })).toBe(true);
  expect(await site.load({ shape })).toBe(false);

  expect(await schemaOf(site)).toEqual(keys);
  expect(await rebuild(site.stores, { check: true })).toMatchObject({ participants: 240, examples: [], failures: 0 });
});

test("the tables that participants share are those that the projector makes of the same events", async () => {
  const [loaded, projected] = [await open(), await open()];
  await loaded.load({ shape: tiny });
  const streams = (await loaded.log.store.streams(undefined, 10_000)).streams.filter((name) => name !== "installation");
  const events = await loaded.log.store.read(streams.map((stream) => ({ stream })));
  await projected.log.store.append([...events].map(([stream, events]) => ({ stream, head: { version: 0 }, events })));
  const projector = createProjector(projected.database.db, projected.log.store, console);
  await projector.project([...events].map(([stream, { length }]) => ({ stream, version: length })));

  for (const table of [
    "id, held from study",
    "id from participant_group",
    "id, version, definition from filter",
    "* from response_dictionary",
    "* from published_study",
    "name, version, latest_at from event_stream where name <> 'installation'",
  ]) {
    const statement = `select ${table} order by 1`;
    expect(await loaded.query(statement), table).toEqual(await projected.query(statement));
  }
});

test("a panel without events takes further ones and admissions, and refuses a rebuild and questions about the past", async () => {
  const site = await open();
  await site.load({ shape: tiny, withEvents: false });
  expect(await site.query("select from event where stream like 'participant/%'")).toEqual([]);

  const eligo = await startEligo({ databaseUrl: site.url });
  onTestFinished(eligo.stop);
  const id = participantId({}, 2);
  await eligo.ingest([{ type: "StudyStarted", participantId: id, studyId: "new" }]);
  expect(await eligo.count({ type: "SELECT", filterId: "studies-started", selectedValues: ["new"] })).toBe(1);
  const admit = async (studyId) => {
    await eligo.ok("PUT", `/v1/studies/${studyId}`, { criteria: and() });
    return (await eligo.send("POST", `/v1/studies/${studyId}/admissions`, { participantId: id })).status;
  };
  const loaded = generate(tiny).panel;
  const startedBefore = loaded.studyIds[personOf(loaded, 2).studies[0] - 1];
  expect([await admit("open"), await admit(startedBefore)]).toEqual([201, 409]);
  const study = demoStudies[0].id;
  expect(await eligo.ok("PATCH", `/v1/studies/${study}`, { name: "Renamed" })).toMatchObject({ version: 2 });
  for (const path of ["?at=2022-01-01", `/studies/${study}/eligibility?at=2022-01-01`]) {
    const { status, body } = await eligo.send("GET", `/v1/participants/${id}${path}`);
    expect([status, JSON.stringify(body)]).toEqual([400, expect.stringContaining("--read-model-only")]);
  }
  await expect(rebuild(site.stores)).rejects.toThrow("--read-model-only");
  await expect(site.load({ shape: { ...tiny, seed: 2 } })).rejects.toThrow(
    "This database holds a panel of 20 participants and 1000 facts (seed 1, read model only), not",
  );
});

test("whoever took one of the demo's studies meets its criteria, and took none that it excludes", async () => {
  const site = await open();
  await site.load({ shape: { ...shapeOf({ participants: 1500, facts: 90_000 }, 1, now), responses: 42 } });
  const eligo = await startEligo({ databaseUrl: site.url, clock: () => now });
  onTestFinished(eligo.stop);
  let takers = 0;
  for (const { id, criteria, excludes } of demoStudies) {
    const took = select("studies-started", [id]);
    takers += await eligo.count(took);
    expect(await eligo.count(and(took, or(not(criteria), select("studies-started", excludes)))), id).toBe(0);
  }
  expect(takers).toBeGreaterThan(50);
  const { quotas } = await eligo.ok("GET", "/v1/studies/news-habits");
  expect(quotas[0]).toMatchObject({ outside: 0, cells: [{ size: 153 }, { size: 147 }] });
});

test("a database with other data is refused as it is, be it Eligo's or not", async () => {
  const [used, foreign] = [await open(), await open({ empty: true })];
  await used.query("insert into filter (id) values ('colour')");
  const keys = await schemaOf(used);
  await expect(used.load({ shape: tiny })).rejects.toThrow("already holds data");
  expect(await schemaOf(used)).toEqual(keys);

  await foreign.query("create table invoice (total int)");
  await expect(findLoad(foreign.database, { shape: tiny })).rejects.toThrow("already holds data");
});

test("the demo refuses a log that is kept elsewhere", async () => {
  const [site, other] = [await open(), await open()];
  await expect(loadDemoPanel({ database: site.database, log: other.log, now })).rejects.toThrow("Postgres event store");
});

test("a panel that no disk holds is known not to fit", async () => {
  const bytes = (participants) => bytesToLoad({ shape: shapeOf({ participants, facts: participants * 100 }, 1, now) });
  expect(await lackOfRoom(tmpdir(), bytes(1e12))).toMatch(/^it needs about .* GB of disk/);
  expect(await lackOfRoom(tmpdir(), bytes(10))).toBeUndefined();
});
