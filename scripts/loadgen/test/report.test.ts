import { expect, test } from "vitest";
import { presets, shapeOf } from "../src/panel/shape.ts";
import { agreementOf } from "../src/report/agreement.ts";
import { reportPage } from "../src/report/page.ts";
import { growthTable } from "../src/report/tables.ts";
import { targetRows } from "../src/report/targets.ts";

const counts = (...timings) => ({
  timings: timings.map(([ms, count], audience) => ({ audience, kind: "promoted", leaves: 1, ms, count })),
  readMs: [0.1],
  memoryBytesPerSecond: 1e10,
});

const reportOf = (results, more) => ({ shape: shapeOf(presets.small, 1, 0), hardware: "", results, runs: {}, ...more });

test("a ratio is taken over the audiences that both engines counted", () => {
  const bitmap = counts([1, 5], [4, 6], [1000, 7]);
  const rows = targetRows({ bitmap, duckdb: counts([10, 5], [1000, 6]), textbook: counts([500, 5], [2000]) });
  expect(rows.filter(({ target }) => target)).toMatchObject([
    { measured: "50×", target: "≥ 20×", met: true },
    { measured: "500×", target: "≥ 1,000×", met: false, note: expect.stringContaining("2 audiences, 1 cut short") },
  ]);
});

test("fast mixed traffic misses its target if a request failed or was dropped", () => {
  const mixed = { offeredPerSecond: 5000, unsent: 0, latency: { median: 1, p99: 2 } };
  expect(targetRows({ mixed: { ...mixed, failures: 0 } })[0].met).toBe(true);
  expect(targetRows({ mixed: { ...mixed, failures: 1 } })[0].met).toBe(false);
  expect(targetRows({ mixed: { ...mixed, failures: 0, unsent: 1 } })[0].met).toBe(false);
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
