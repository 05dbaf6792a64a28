import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { and, select } from "@eligo/client";
import { apiAt, createDatabase, runEligo, serveEligo, temporaryFolder } from "@eligo/test-support";
import { afterAll, beforeAll, expect, test } from "vitest";
import { answered, times } from "./common.ts";

// Real threads, which the tests freeze or end through files: each thread looks for the ones that have its name.

const patiently = { timeout: 60_000, interval: 25 };
const cats = select("pet", "Cat");
let [folder, service, admin, other] = [];

const watcher = `
  const { existsSync, rmSync, writeFileSync } = require("node:fs");
  const name = require("node:worker_threads").workerData?.assignment?.name;
  const file = (what) => require("node:path").join(__dirname, what + "-" + name);
  if (name) setInterval(() => {
    if (existsSync(file("freeze"))) writeFileSync(file("frozen"), "");
    while (existsSync(file("freeze"))) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    if (existsSync(file("end"))) { rmSync(file("end")); throw new Error("ended by the test"); }
  }, 10).unref();`;

async function whileFrozen(names, run) {
  for (const name of names) writeFileSync(join(folder, `freeze-${name}`), "");
  try {
    await expect.poll(() => names.every((name) => existsSync(join(folder, `frozen-${name}`))), patiently).toBe(true);
    return await run();
  } finally {
    for (const name of names) for (const what of ["freeze", "frozen"]) rmSync(join(folder, `${what}-${name}`));
  }
}

async function metric(series) {
  const line = (await admin.ok("GET", "/metrics")).split("\n").find((one) => one.startsWith(`${series} `));
  return Number(line?.split(" ").at(-1));
}

const list = async (id) => (await admin.ok("GET", `/v1/participants/${id}/studies`)).studies.map((study) => study.id);

beforeAll(async () => {
  folder = temporaryFolder();
  writeFileSync(join(folder, "watcher.cjs"), watcher);
  const DATABASE_URL = await createDatabase();
  const { stdout: key } = await runEligo(["keys", "create", "--scope", "admin"], { DATABASE_URL });
  const NODE_OPTIONS = `--require ${JSON.stringify(join(folder, "watcher.cjs"))}`;
  service = await serveEligo([], { DATABASE_URL, NODE_OPTIONS, ELIGO_ADMIN_KEY: "first" });
  [admin, other] = [apiAt(service.url, "first"), apiAt(service.url, key.trim())];
  await admin.ingest(times(4, (n) => answered(`p${n}`, "pet", "Cat")));
  await admin.ok("PUT", "/v1/studies/a", { criteria: cats, excludes: ["b"] });
  await admin.ok("PUT", "/v1/studies/b", { criteria: cats, places: 1 });
});

afterAll(async () => {
  await service?.stop();
  rmSync(folder, { recursive: true, force: true });
});

test("participants are listed and admitted, live, while research and writes both stand still", async () => {
  let counting;
  await whileFrozen(["research", "writes"], async () => {
    expect(await list("p0")).toEqual(["a", "b"]);
    await admin.ok("POST", "/v1/studies/b/admissions", { participantId: "p0" });
    expect([await list("p0"), await list("p1")]).toEqual([[], ["a"]]);
    counting = admin.count(select("studies-started", "b"));
  });
  expect(await counting).toBe(1);
});

test("a study is listed at once, also while its column cannot be worked out", async () => {
  await whileFrozen(["research"], async () => {
    await admin.ok("PUT", "/v1/studies/c", { criteria: and() });
    expect(await list("p1")).toEqual(["a", "c"]);
  });
  await expect.poll(() => metric("eligo_studies_tested_apart"), patiently).toBe(0);
  expect(await list("p1")).toEqual(["a", "c"]);
});

test("a key's excess is refused and another key's is not, and a write whose client has left is not made", async () => {
  const count = (api) => api.send("POST", "/v1/count", { criteria: cats });
  const [flood, single] = await whileFrozen(["research", "writes"], async () => {
    const leaving = new AbortController();
    const headers = { authorization: "Bearer first" };
    const body = JSON.stringify(answered("left", "pet", "Cat"));
    fetch(`${service.url}/v1/events`, { method: "POST", headers, body, signal: leaving.signal }).catch(() => {});
    const replies = [times(40, () => count(admin)), count(other)];
    const refusal = await Promise.race(replies[0]);
    expect([refusal.status, refusal.headers.get("retry-after")]).toEqual([429, "1"]);
    leaving.abort();
    await expect.poll(() => metric('eligo_queue_refusals{queue="research"}'), patiently).toBe(8);
    expect(await metric('eligo_queue_held_slots{queue="research"}')).toBe(33);
    return replies;
  });
  const statuses = (await Promise.all(flood)).map(({ status }) => status);
  expect([statuses.filter((status) => status === 200).length, (await single).body.count]).toEqual([32, 4]);
  await admin.ingest([answered("p3", "pet", "Cat")]);
  expect((await admin.send("GET", "/v1/participants/left/history")).status).toBe(404);
});

test.each([
  ["research", "POST", "/v1/count", { criteria: cats }, 200],
  ["writes", "POST", "/v1/events", answered("p3", "town", "Hull"), 202],
  ["admissions", "POST", "/v1/studies/a/admissions", { participantId: "p2" }, 201],
])("when the %s thread ends, its requests get 503, lists go on, and it is replaced", async (name, ...rest) => {
  const [request, success] = [rest.slice(0, 3), rest[3]];
  const [lost] = await whileFrozen([name], async () => {
    const sent = admin.send(...request);
    await expect.poll(() => metric(`eligo_queue_held_slots{queue="${name}"}`), patiently).toBe(1);
    writeFileSync(join(folder, `end-${name}`), "");
    return [sent];
  });
  expect([(await lost).status, (await lost).headers.get("retry-after")]).toEqual([503, "1"]);
  expect(await list("p1")).toEqual(["a", "c"]);
  await expect.poll(async () => (await admin.send("GET", "/readyz")).status, patiently).toBe(200);
  expect((await admin.send(...request)).status).toBe(success);
  expect(await metric(`eligo_thread_replacements{thread="${name}"}`)).toBe(1);
  expect(service.output()).toContain(`"thread":"${name}","ending":"Error: ended by the test"`);
});
