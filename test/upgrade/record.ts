import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { brotliCompressSync } from "node:zlib";
import pg from "pg";
import { apiAt } from "../../packages/test-support/src/api.ts";
import { audience, declarations, event, now, participantIds, sample, study, studyIds } from "../model/generate.ts";
import { useFormat2 } from "./use-format-2.ts";

// Makes a fixture for the upgrade tests: it has a release fill an empty database, and saves the rows together with what
// that release answered. CONTRIBUTING.md gives the command.

const [format, release, databaseUrl] = process.argv.slice(2);
Object.assign(process.env, { DATABASE_URL: databaseUrl });
const eligo = (args) => [process.execPath, [join(release, "bin/eligo.js"), ...args]];
const createKey = (...args) =>
  spawnSync(...eligo(["keys", "create", "--scope", ...args]), { encoding: "utf8" }).stdout.match(/eligo_\S+/)[0];
const key = createKey("admin");
const service = spawn(...eligo(["serve", "--port", "0"]), {
  env: { ...process.env, NODE_OPTIONS: `--import=data:text/javascript,Date.now=()=>${Date.parse(now)}` },
  stdio: ["ignore", "pipe", "ignore"],
  timeout: 300_000,
});
const [url] = String(await once(service.stdout, "data")).match(/http:\S+/);
const api = apiAt(url, key);

await api.ingest([...declarations, ...sample(event, 500, 1)]);
// Enough people for several batches, and for sets that are large enough to be copied.
const rows = Array.from({ length: 2100 }, (_, n) => `r${n},${n % 4 ? "Red" : "Blue"},${n % 9}`);
await api.ok("POST", "/v1/imports", `id,Colour,Pets\n${rows.join("\n")}`);
await api.ingest(
  Array.from({ length: 700 }, (_, n) => ({
    type: n % 3 ? "StudyApproved" : "StudyRejected",
    participantId: n < 600 ? "r1" : `r${n}`,
    studyId: n < 600 ? `old${n}` : "old0",
  })),
);
await api.ok("PUT", "/v1/participants/wordy", { data: { job: ["Night nurse", "x".repeat(9000)], constructor: true } });
await api.ok("DELETE", "/v1/participants/r2");
await api.ok("POST", "/v1/participants/r3/erasure");
for (const [index, definition] of sample(study, studyIds.length, 2).entries()) {
  const excludes = definition.excludes.filter((id) => id !== studyIds[index]);
  await api.ok("PUT", `/v1/studies/${encodeURIComponent(studyIds[index])}`, { ...definition, excludes });
}
const red = { type: "SELECT", filterId: "colour", selectedValues: ["Red"] };
await api.ok("PUT", "/v1/studies/three", { criteria: red, places: 3 });
for (const participantId of ["r5", "r6"]) await api.ok("POST", "/v1/studies/three/admissions", { participantId });

const labKey = format >= 2 ? createKey("researcher", "--workspace", "lab") : undefined;
const newerRequests = format >= 2 ? await useFormat2(api, apiAt(url, labKey)) : [];

const audiences = [
  ...sample(audience, 60, 3),
  ...[
    red,
    { type: "NUMBER_RANGE", filterId: "pets", selectedRange: { lower: 2, upper: 5 } },
    { type: "TEXT", filterId: "job", query: "nurses" },
    ...["started", "approved", "rejected"].map((list) => ({
      type: "SELECT",
      filterId: `studies-${list}`,
      selectedValues: ["old0", "old599", "three"],
    })),
  ].map((criteria) => ({ criteria, activeWithinDays: null })),
];
const requests = [
  ...audiences.map((body) => ["POST", "/v1/count", body]),
  ...[...participantIds, "r1", "r2", "r3", "r5", "r7", "r2099", "wordy"].flatMap((id) =>
    ["", "?at=2025-12-01", "/history?limit=20", "/studies", "/studies/three/eligibility"].map((rest) => [
      "GET",
      `/v1/participants/${encodeURIComponent(id)}${rest}`,
    ]),
  ),
  ...[...studyIds, "three"].map((id) => ["GET", `/v1/studies/${encodeURIComponent(id)}`]),
  ...newerRequests,
];
const answers = [];
for (const request of requests) {
  const { status, body } = await api.send(...request);
  answers.push({ request, status, body: request[1] === "/v1/count" ? { count: body.count } : body });
}

const { compileAudience } = await import(pathToFileURL(join(release, "dist/compiler.js")).href);
const client = new pg.Client(databaseUrl);
await client.connect();
const compiled = [];
for (const { criteria } of audiences.filter((one) => !JSON.stringify(one).includes('"TEXT"'))) {
  const statement = compileAudience(criteria, { now: new Date(now) }).toSql();
  compiled.push({ ...statement, rows: (await client.query(statement.sql, statement.parameters)).rows });
}

// The process is killed while the projection lock is held, which leaves these events stored and not projected.
await client.query(`select pg_advisory_lock(${0x656c69676f})`);
const late = (participantId) => ({ type: "StudyCompleted", participantId, studyId: "late" });
await api.ok("POST", "/v1/events", [late("r9"), late("newcomer")]);
service.kill("SIGKILL");
await once(service, "exit");

const tables = {};
for (const { tablename } of (await client.query("select tablename from pg_tables where schemaname = 'public'")).rows)
  tables[tablename] = (await client.query(`select t::text as row from ${tablename} t`)).rows.map(({ row }) => row);
const sequences = (await client.query("select sequencename, last_value from pg_sequences where last_value > 0")).rows;
await client.end();
const fixture = JSON.stringify({ key, labKey, tables, sequences, answers, compiled });
writeFileSync(`test/upgrade/fixtures/format-${format}.json.br`, brotliCompressSync(fixture));
