import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { and, select } from "@eligo/client";
import { clusterOf, openLocalPostgres, runningPort } from "@eligo/local-postgres";
import { createDatabase, runEligo, runSql, serveEligo, temporaryFolder } from "@eligo/test-support";
import { expect, onTestFinished, test } from "vitest";
import { answered, onBothEngines, times } from "./common.ts";
import { expectCapHeld, expectCrowdAdmittedExactly, oneOfThem } from "./crowd.ts";
import { expectQuotasFilledExactly, expectTimeOutsRecordedOnce } from "./quota-crowd.ts";

// Real processes, really killed. Each test ends by comparing the read model with a replay of the events.

const patiently = { timeout: 60_000, interval: 100 };

async function serve(args, environment) {
  const service = await serveEligo(args, environment);
  onTestFinished(() => service.stop());
  return service;
}

function dataFolder() {
  const folder = temporaryFolder();
  onTestFinished(async () => {
    if (runningPort(folder)) await (await openLocalPostgres(folder)).close();
    rmSync(folder, { recursive: true, force: true });
  });
  return folder;
}

const postmasterOf = (folder) => Number.parseInt(readFileSync(join(clusterOf(folder), "postmaster.pid"), "utf8"), 10);

/** Sends numbered batches from several clients until stopped, and remembers which were acknowledged. */
function load(services, prefix) {
  const batch = (n) =>
    times(10, (k) => ({
      type: "StudyCompleted",
      id: `${prefix}${n}`,
      participantId: `p${k}`,
      studyId: `${prefix}${n}`,
    }));
  const traffic = { acknowledged: [], failed: [], statuses: new Set(), batch };
  let [next, isStopped] = [0, false];
  const clients = times(4, async (client) => {
    while (!isStopped && next < 20_000) {
      const n = next++;
      const reply = await services[client % services.length]
        .send("POST", "/v1/events", batch(n))
        .catch(() => undefined);
      traffic.statuses.add(reply?.status);
      (reply?.status === 202 ? traffic.acknowledged : traffic.failed).push(n);
      if (reply?.status !== 202) await new Promise((resolve) => setTimeout(resolve, 100));
    }
  });
  traffic.until = (more) =>
    expect.poll(() => traffic.acknowledged.length, patiently).toBeGreaterThan(traffic.acknowledged.length + more);
  traffic.stop = () => {
    isStopped = true;
    return Promise.all(clients);
  };
  onTestFinished(traffic.stop);
  return traffic;
}

/** Every acknowledged event is there without being sent again, and after sending the rest again all are there once. */
async function expectNothingLost(service, traffic, prefix) {
  const acknowledged = select(
    "studies-completed",
    traffic.acknowledged.map((n) => prefix + n),
    { match: "all" },
  );
  await expect.poll(() => onBothEngines(service, acknowledged), patiently).toEqual([10, 10]);
  const all = [...traffic.acknowledged, ...traffic.failed];
  const { accepted } = await service.ingest(all.flatMap(traffic.batch));
  expect(accepted).toBeLessThanOrEqual(traffic.failed.length * 10);
  const { events } = await service.ok("GET", "/v1/participants/p3/history?limit=10000");
  expect(events.filter(({ id }) => id.startsWith(prefix))).toHaveLength(all.length);
}

async function expectReplayAgrees(args, environment) {
  expect(await runEligo(["rebuild", "--check", ...args], environment)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("no differences"),
  });
}

test("kill -9 during ingest loses nothing, whether the embedded Postgres was left running or killed too", async () => {
  const folder = dataFolder();
  let service = await serve(["--data-dir", folder]);
  for (const prefix of ["left-running", "killed-too"]) {
    const traffic = load([service], prefix);
    await traffic.until(15);
    const postmaster = postmasterOf(folder);
    await service.stop("SIGKILL");
    if (prefix === "killed-too") process.kill(postmaster, "SIGKILL");
    await traffic.stop();
    service = await serve(["--data-dir", folder]);
    expect(postmasterOf(folder) === postmaster).toBe(prefix === "left-running");
    await expectNothingLost(service, traffic, prefix);
  }
  await expectReplayAgrees(["--data-dir", folder]);
  expect((await service.stop()).code).toBe(0);
  expect(runningPort(folder)).toBeUndefined();
});

test("a Postgres restart under load gives 503s, and then the same process carries on", async () => {
  const folder = dataFolder();
  const postgres = await openLocalPostgres(folder);
  onTestFinished(postgres.close);
  const environment = { DATABASE_URL: await postgres.database("eligo") };
  const service = await serve([], environment);
  const traffic = load([service], "restart");
  await traffic.until(10);
  await service.count(select("studies-completed", "restart1"));

  process.kill(postmasterOf(folder), "SIGQUIT");
  await expect.poll(() => runningPort(folder), patiently).toBeUndefined();
  for (const [method, path, body] of [
    ["POST", "/v1/count", { criteria: and() }],
    ["GET", "/readyz"],
    ["GET", "/v1/participants/p1/studies"],
  ]) {
    expect(await service.send(method, path, body)).toMatchObject({
      status: 503,
      body: { error: { code: "unavailable" } },
    });
  }
  expect((await service.send("GET", "/healthz")).status).toBe(200);
  await postgres.revive();
  await traffic.until(10);
  await traffic.stop();
  expect([...traffic.statuses].sort()).toEqual([202, 503]);
  await expectNothingLost(service, traffic, "restart");
  await expectReplayAgrees([], environment);
});

test("two processes project at once, and racing admissions respect exclusions, places and retries", async () => {
  const environment = { DATABASE_URL: await createDatabase() };
  const services = await Promise.all([serve([], environment), serve([], environment)]);
  const traffic = load(services, "both");
  await traffic.until(30);
  await traffic.stop();
  await expectNothingLost(services[1], traffic, "both");

  const [first] = services;
  await first.ingest(times(50, (n) => answered(`r${n}`, "ready", "Yes")));
  await first.ok("PUT", "/v1/studies/a", { criteria: and(), excludes: ["b"] });
  await first.ok("PUT", "/v1/studies/b", { criteria: and() });
  for (const id of ["few", "one"])
    await first.ok("PUT", `/v1/studies/${id}`, { criteria: and(), places: id === "few" ? 7 : 1 });
  const race = async (pick) => {
    const replies = await Promise.all(
      times(50, (n) =>
        services[n % 2].send("POST", `/v1/studies/${pick(n)[0]}/admissions`, { participantId: pick(n)[1] }),
      ),
    );
    return [200, 201, 409].map((status) => replies.filter((reply) => reply.status === status).length);
  };
  expect(await race((n) => [n % 2 ? "a" : "b", `r${n >> 1}`])).toEqual([0, 25, 25]);
  expect(await race((n) => ["few", `r${n}`])).toEqual([0, 7, 43]);
  expect(await race(() => ["one", "r0"])).toEqual([49, 1, 0]);
  expect(await onBothEngines(first, select("studies-started", ["a", "b"], { match: "all" }))).toEqual([0, 0]);
  expect(await onBothEngines(services[1], select("studies-started", "few"))).toEqual([7, 7]);
  await expectCrowdAdmittedExactly(services, first);
  await expectCapHeld(services, first, oneOfThem, 1);
  await expectQuotasFilledExactly(services, first);
  await expectTimeOutsRecordedOnce(services, first);
  await expectReplayAgrees([], environment);
});

test("a query process that was paused until the feed was trimmed reloads before it answers", async () => {
  const environment = { DATABASE_URL: await createDatabase(), ELIGO_FEED_RETENTION_SECONDS: "1" };
  const [ingest, query] = await Promise.all(["ingest", "query"].map((role) => serve(["--role", role], environment)));
  const red = select("colour", "Red");
  await ingest.ingest(times(5, (n) => answered(`p${n}`, "colour", "Red")));
  expect(await query.count(red)).toBe(5);

  query.child.kill("SIGSTOP");
  onTestFinished(() => void query.child.kill("SIGCONT"));
  await ingest.ingest([answered("p0", "colour", "Blue"), answered("p1", "pet", "Cat")]);
  await ingest.ok("PUT", "/v1/studies/s", { criteria: select("pet", "Cat") });
  await expect.poll(() => runSql(environment.DATABASE_URL, "select position from feed"), patiently).toEqual([]);
  await ingest.ingest([{ type: "ParticipantBanned", participantId: "p2" }]);
  query.child.kill("SIGCONT");

  expect(await onBothEngines(query, red)).toEqual([3, 3]);
  expect((await query.ok("GET", "/v1/participants/p1/studies")).studies).toEqual([{ id: "s", name: null }]);
  await expectReplayAgrees([], environment);
});
