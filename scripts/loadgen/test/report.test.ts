import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { temporaryFolder } from "@eligo/test-support";
import { expect, onTestFinished, test } from "vitest";
import { presets, shapeOf } from "../src/panel/shape.ts";
import { agreementOf } from "../src/report/agreement.ts";
import { comparisonRows } from "../src/report/comparison.ts";
import { readReport, writeReport } from "../src/report/files.ts";
import { reportPage } from "../src/report/page.ts";
import { growthTable } from "../src/report/tables.ts";
import { targetRows } from "../src/report/targets.ts";

const counts = (...timings) => ({
  timings: timings.map(([ms, count], audience) => ({ audience, kind: "promoted", leaves: 1, ms, count })),
});

const reportOf = (results, more) => ({ shape: shapeOf(presets.small, 1, 0), hardware: "", results, runs: {}, ...more });

const served = (p99, more) => ({
  latency: { requests: 100, median: 1, p99 },
  refused: 0,
  failed: 0,
  unsent: 0,
  ...more,
});

const writes = { eventsPerSecond: 500, studiesPublished: 20, writesRefused: 0, senderSeconds: 1 };

const rowNamed = (start, rows) => rows.find(({ what }) => what.startsWith(start));

test("a ratio is taken over the audiences that both engines counted", () => {
  const bitmap = counts([1, 5], [4, 6], [1000, 7]);
  const rows = targetRows({ bitmap, duckdb: counts([10, 5], [1000, 6]), textbook: counts([500, 5], [2000]) });
  expect(rows.filter(({ what }) => what.includes("against"))).toMatchObject([
    { measured: "50×" },
    { measured: "500×", target: "≥ 1,000×", met: false, note: expect.stringContaining("2 audiences, 1 cut short") },
  ]);
});

test("a ratio meets its target only on 50 audiences of one run", () => {
  const against = (audiences, runs) => {
    const taking = (ms) => counts(...Array(audiences).fill([ms, 1]));
    return rowNamed("Warm count against Postgres", targetRows({ bitmap: taking(1), textbook: taking(2000) }, { runs }));
  };
  expect(against(50, {}).met).toBe(true);
  expect(against(49, {})).toMatchObject({ met: false, note: expect.stringContaining("fewer than 50") });
  expect(against(50, { bitmap: { runAt: "monday" }, textbook: { runAt: "tuesday" } }).met).toBe(false);
});

test("CRoaring is compared with the counts that took turns with it, at each size, and must agree with them", () => {
  const side = (oneLeaf, tenLeaves, count) => ({
    timings: Array.from({ length: 100 }, (_, audience) =>
      audience < 50 ? { audience, leaves: 1, ms: oneLeaf, count: 1 } : { audience, leaves: 10, ms: tenLeaves, count },
    ),
  });
  const croaring = { ...side(1, 18, 1), eligo: side(2, 1, 2).timings };
  expect(targetRows({ croaring })).toMatchObject([
    { what: "Warm count against CRoaring, in turns", measured: "3×", met: true },
    { what: "Warm count against CRoaring, 1 leaf", measured: "0.5×", met: false },
    { what: "Warm count against CRoaring, 10 leaves", measured: "18×", met: true },
  ]);
  expect(agreementOf(reportOf({ croaring })).disagreements).toHaveLength(50);
});

test("a fast burst of events does not pass for a sustained rate", () => {
  const met = (seconds, checkpoints) => {
    const cost = { operations: 7000 * seconds, seconds };
    return targetRows({ sustained: { cost, firstHalf: cost, checkpoints, readBack: 1 } })[0].met;
  };
  expect([met(200, 1), met(20, 1), met(200, 0), met(200, undefined)]).toEqual([true, false, false, false]);
});

test("processor time is that of all processes, and is neither met nor missed where it cannot be read", () => {
  const rowOf = (processorSeconds) =>
    targetRows({ "event-cost": { one: {}, ten: { operations: 1000, seconds: 2, processorSeconds } } })[2];
  expect(rowOf({ service: 0.5, postgres: 0.4 })).toMatchObject({
    measured: "900 µs",
    met: false,
    note: "service 500 µs, Postgres 400 µs",
  });
  expect(rowOf(undefined)).toMatchObject({ measured: "not available", met: undefined });
});

test("another build is compared on the stages that ran in turns, and its counts are checked", () => {
  const size = (readModelBytes) => ({ facts: 10, readModelBytes });
  const results = { size: size(400), "size-after": size(500), sql: counts([1, 5]) };
  expect(comparisonRows(reportOf(results, { otherResults: { size: size(800) } }))).toEqual([
    { what: "Read model, a fact", measured: "40 B", other: "80 B", ratio: 0.5 },
  ]);
  const differing = (sameDates) =>
    agreementOf(
      reportOf(results, { otherResults: { sql: counts([1, 6]) }, runs: { sql: { against: { sameDates } } } }),
    );
  expect(differing(true).disagreements).toEqual(["audience 0: sql 5, the other build's sql 6"]);
  expect(differing(false).compared).toBe(0);
});

function mixed(paced, most) {
  const throughput = { perSecond: 5000, all: served(2), ...writes };
  return {
    paced: { ...throughput, offeredPerSecond: 5000, lists: served(1), counts: served(2), ...paced },
    most: { ...throughput, ...most },
  };
}

test("fast mixed traffic misses its target if a read was not answered, or the writes fell behind", () => {
  const met = (paced) => targetRows({ mixed: mixed(paced) })[0].met;
  expect(met({})).toBe(true);
  for (const fate of ["failed", "refused", "unsent"]) expect(met({ all: served(2, { [fate]: 1 }) }), fate).toBe(false);
  expect([met({ eventsPerSecond: 300 }), met({ writesRefused: 1 })]).toEqual([false, false]);
});

test("the most mixed traffic is set against the other build's", () => {
  const against = (perSecond) =>
    rowNamed(
      "Mixed traffic, most reads against",
      targetRows({ mixed: mixed({}, { perSecond: 6000 }) }, { otherResults: { mixed: mixed({}, { perSecond }) } }),
    );
  expect([against(4000), against(5000)]).toMatchObject([
    { measured: "1.5×", met: true },
    { measured: "1.2×", met: false },
  ]);
});

test("lists have longer beside a flood, and quick lists do not count if the neighbour was never served", () => {
  const met = (kind, p99, costly = served(500)) =>
    targetRows({ neighbours: { runs: [{ kind, name: kind, lists: served(p99), counts: served(1), costly }] } })[0].met;
  expect([met("flood", 40), met("searches", 40), met("searches", 10)]).toEqual([true, false, true]);
  expect(met("searches", 10, served(0, { latency: { requests: 0 }, refused: 9 }))).toBe(false);
});

test("an overload meets its targets only if the excess was refused, and the service was seen to recover", () => {
  const verdicts = (counts, seconds) => {
    const overload = { ...writes, lists: served(50), counts, recovery: { seconds, watchedSeconds: 2, normalMs: 100 } };
    const rows = targetRows({ overload: { mostPerSecond: 1, offeredPerSecond: 2, perSecond: 1, ...overload } });
    return rows.flatMap(({ met }) => met ?? []);
  };
  expect(verdicts(served(2000, { refused: 50 }), 1)).toEqual([true, true, true]);
  expect(verdicts(served(2000, { unsent: 50 }), undefined)).toEqual([false, false, false]);
});

test("the service's memory is that of all its processes, at the stage where it was highest", () => {
  const stage = (...memoryBytes) => ({ runs: [], ...mixed(), memoryBytes });
  expect(targetRows({ mixed: stage(1e9, 1e9), neighbours: stage(1.5e9, 1.5e9) }).at(-1)).toMatchObject({
    measured: "3 GB",
    met: false,
    note: "2 GB after mixed, 3 GB after neighbours",
  });
});

test("a report of an earlier method keeps only the stages that are still measured in the same way", async () => {
  const folder = temporaryFolder();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const size = { facts: 10, readModelBytes: 400 };
  writeFileSync(join(folder, "report.json"), JSON.stringify(reportOf({ size, mixed: { failures: 0 } })));
  expect((await readReport(folder)).results).toEqual({ size });
  await writeReport(folder, reportOf({ size, mixed: mixed() }), []);
  expect((await readReport(folder)).results).toEqual({ size, mixed: mixed() });
});

test("counts that differ are named, and a count that was cut short is not compared", () => {
  expect(agreementOf(reportOf({ bitmap: counts([1, 5], [1, 6], [1, 7]), jsonb: counts([1, 5], [1, 9], [1]) }))).toEqual(
    {
      compared: 2,
      disagreements: ["audience 1: bitmap 6, jsonb 9"],
    },
  );
});

test("growth puts the smaller panel first", () => {
  const size = (facts, perFact) =>
    reportOf({ size: { facts, readModelBytes: facts * perFact } }, { shape: { participants: 10, facts } });
  expect(growthTable([size(900, 70), size(100, 90)])).toEqual([
    ["What", "10 participants, 100 facts", "10 participants, 900 facts"],
    ["Read model, a fact", "90 B", "70 B"],
  ]);
});

test("the page shows a command as text", () => {
  const runs = { size: { at: "", seconds: 1, command: "eligo loadgen --out <b>" } };
  expect(reportPage(reportOf({}, { runs }), [])).toContain("--out &#60;b&#62;");
});
