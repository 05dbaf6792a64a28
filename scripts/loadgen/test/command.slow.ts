import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { createDatabase, type Finished, runEligo, serveEligo, temporaryFolder } from "@eligo/test-support";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { neighbourKinds, stageNames } from "../src/choices.ts";
import { participantId } from "../src/panel/ids.ts";
import { canReadProcesses } from "../src/site/processes.ts";
import { Endpoint } from "../src/traffic/endpoint.ts";

const folder = temporaryFolder();
const reportIn = (out) => JSON.parse(readFileSync(join(folder, out, "report.json"), "utf8"));
let environment: Record<string, string>;
let first: Finished;

function loadgen(out, ...args) {
  return runEligo(["loadgen", "--seconds", "0.2", "--rate", "500", "--out", join(folder, out), ...args], environment);
}

beforeAll(async () => {
  environment = { DATABASE_URL: await createDatabase({ empty: true }) };
  first = await loadgen("all", "--preset", "smoke", "--import-rows", "50");
}, 600_000);

afterAll(() => rmSync(folder, { recursive: true }));

test("the smoke preset runs every stage, and every engine gives the same counts", () => {
  expect(first.code, first.stderr).toBe(0);
  expect(first.stdout).toContain("Counts are equal on all 70 audiences");
  const { results, runs, targets } = reportIn("all");
  // CI installs CRoaring, and a checkout may not have it.
  const skipped = !process.env.CI && runs.croaring.skipped ? ["croaring"] : [];
  expect(stageNames.filter((name) => !results[name])).toEqual(skipped);
  expect(results.size.facts).toBeGreaterThan(300_000);
  // The generator and the participants' documents agree on what a fact is.
  expect(results.size.addedFacts).toBe(0);
  expect(results["size-after"].addedFacts).toBeGreaterThan(0);
  expect(results.sustained.readBack).toBeGreaterThan(0);
  expect(results.sustained.checkpoints).toBeGreaterThan(0);
  expect(results["event-cost"].one.walBytes).toBeGreaterThan(0);
  expect(results.admissions.places).toBe(1 + results.admissions.admitted.cost.operations + 50);
  expect(results.import.imports).toMatchObject([{ rows: 50 }]);
  expect(results.bitmap.timings.filter(({ count }) => count > 0).length).toBeGreaterThan(40);
  const { paced } = results.mixed;
  expect([paced.lists, paced.counts]).toMatchObject([
    { latency: { requests: 70 }, failed: 0 },
    { latency: { requests: 30 }, failed: 0 },
  ]);
  expect(paced.studiesPublished).toBeGreaterThan(0);
  expect(paced.shareFromMemory).toBeGreaterThan(0);
  expect(results.overload.offeredPerSecond).toBe(2 * results.overload.mostPerSecond);
  expect(results.overload).toMatchObject({ lists: { failed: 0 }, counts: { failed: 0 } });
  expect(results.neighbours.runs.map(({ kind }) => kind)).toEqual(neighbourKinds);
  for (const { kind, lists, counts, costly } of results.neighbours.runs) {
    expect([lists.failed, counts.failed], kind).toEqual([0, 0]);
    if (kind !== "nothing") expect(costly.latency.requests, kind).toBeGreaterThan(0);
  }
  expect(targets.filter(({ measured }) => !/^(\d|not available)/.test(measured))).toEqual([]);
  expect(readFileSync(join(folder, "all", "chart.svg"), "utf8")).toContain("DuckDB");
});

test("after the traffic, a repeated stage joins the report and still agrees with the peers", async () => {
  const before = reportIn("all");
  const { code, stdout, stderr } = await loadgen("all", "--stages", "sql");
  expect(code, stderr).toBe(0);
  expect(stdout).toContain("Counts are equal");
  const after = reportIn("all");
  expect(after.runs.sql.at > before.runs.sql.at).toBe(true);
  expect(after.results.duckdb).toEqual(before.results.duckdb);
});

test("a loaded panel is served, driven by --url, takes events, and rebuilds to the same tables", async () => {
  const service = await serveEligo([], environment);
  onTestFinished(() => service.stop());
  const chosen = ["--stages", "list,neighbours", "--neighbours", "studies"];
  expect((await loadgen("remote", "--url", service.url, ...chosen)).code).toBe(0);
  expect(reportIn("remote").results.neighbours.runs).toMatchObject([{ kind: "studies" }]);
  // Every study that a stage published is closed again.
  const active = await new Endpoint(service.url).allPages("/v1/studies?status=active", "studies");
  expect(active).toHaveLength(1000);
  expect(reportIn("remote").shape).toEqual(reportIn("all").shape);
  const refused = await loadgen("other", "--url", service.url, "--seed", "2");
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("does not hold the generated panel") });

  const variant = await loadgen("other", "--url", service.url, "--everyone-active");
  expect(variant).toMatchObject({ code: 1, stderr: expect.stringContaining("(seed 1, everyone active)") });

  // New numbers must follow the loaded ones.
  await service.ingest([
    { type: "StudyApproved", participantId: "newcomer", studyId: "new-study" },
    { type: "ParticipantGroupJoined", participantId: participantId({}, 2), groupId: "new-group" },
  ]);
  expect(await service.count({ type: "SELECT", filterId: "studies-started", selectedValues: ["new-study"] })).toBe(1);
  expect((await runEligo(["rebuild", "--check"], environment)).stdout).toBe(
    "Checked 3001 participants: no differences.\n",
  );
});

test.runIf(canReadProcesses)(
  "two builds take turns, each on its own panel of another variant",
  async () => {
    const panel = ["--participants", "1000", "--facts", "20000", "--ids", "long", "--everyone-active"];
    const options = ["--seconds", "0.2", "--stages", "list-cost,mixed", "--out", join(folder, "against")];
    const thisBuild = fileURLToPath(new URL("../../..", import.meta.url));
    const { code, stdout, stderr } = await runEligo(["loadgen", ...panel, ...options, "--against", thisBuild], {
      DATABASE_URL: "",
    });
    expect(code, stderr).toBe(0);
    expect(stdout).toContain("long ids, everyone active");
    const { results, otherResults, comparison } = reportIn("against");
    for (const side of [results, otherResults])
      expect(side["list-cost"].read.processorSeconds.service).toBeGreaterThan(0);
    expect(comparison.map(({ what }) => what)).toEqual(
      expect.arrayContaining(["Processor time, list", "Mixed traffic, most reads"]),
    );
  },
  180_000,
);

test.each([
  [["--stages", "bitmaps"], "The stages are size, bitmap"],
  [["--neighbours", "flood,noise"], "The kinds are nothing, flood"],
  [["--participants", "5000", "--facts", "10"], "from 10 to 2,000 facts a participant"],
  [["--ids", "long"], "(seed 1), not a panel of 3000 participants and 300000 facts (seed 1, long ids)"],
  [["--everyone-active"], "not a panel of 3000 participants and 300000 facts (seed 1, everyone active)"],
  [["--preset", "small"], "This database holds a panel of 3000 participants"],
])("%j is refused with its cause", async (args, message) => {
  expect(await loadgen("refused", ...args)).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});
