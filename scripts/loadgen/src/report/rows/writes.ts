import { bytes, duration, factor, perSecond, whole } from "../format.ts";
import type { Cost, ImportRun, Results } from "../results.ts";
import { atLeast, atMost, processorRow, provided, type Row, rateOf, rowsOf, shown, walRow } from "./row.ts";

/** A shorter run has not met the work that a burst puts off. */
const sustainedSeconds = 180;

/** Events, admissions and imports. */
export function writeRows(results: Partial<Results>): Row[] {
  return [
    ...rowsOf(results, "sustained", sustainedRows),
    ...rowsOf(results, "ingest", ingestRows),
    ...rowsOf(results, "event-cost", ({ one, ten }) => [
      ...costRows("event at 500/s, one to a request", one, 1200),
      ...costRows("event at 500/s, ten to a request", ten, 800),
    ]),
    ...rowsOf(results, "admissions", admissionRows),
    ...rowsOf(results, "import", importRows),
  ];
}

function costRows(operation: string, cost: Cost, limit?: number): Row[] {
  return [processorRow(operation, cost, limit), walRow(operation, cost)];
}

function sustainedRows({ cost, firstHalf, checkpoints, forcedCheckpoint, readBack }: Results["sustained"]): Row[] {
  const note = [
    `for ${duration(cost.seconds * 1000)}`,
    `${perSecond(rateOf(firstHalf))} in the first half`,
    `checkpoints: ${checkpoints ?? "not available"}${forcedCheckpoint ? " (one forced)" : ""}`,
    `${whole(readBack)} events read back`,
  ];
  const row = atLeast(6000, "Events made queryable, sustained", rateOf(cost), perSecond, note.join(", "));
  return [
    provided(cost.seconds >= sustainedSeconds && Boolean(checkpoints), row, "needs three minutes and a checkpoint"),
    ...costRows("sustained event", cost),
  ];
}

function ingestRows({ eventsPerSecond, cost, lag, ordinary, heaviest }: Results["ingest"]): Row[] {
  const ratio = heaviest.median / ordinary.median;
  return [
    atLeast(6000, "Ingest, events made queryable", eventsPerSecond, perSecond, "in a burst"),
    ...costRows("event in a burst", cost),
    atMost(250, "Ingest lag at 1,000 events/s, p99", lag.p99, duration, `median ${duration(lag.median)}`),
    atMost(5, "Ingest, heaviest participant against ordinary", ratio, factor, duration(heaviest.median)),
  ];
}

function admissionRows({ admitted, refused, places }: Results["admissions"]): Row[] {
  const filled = `all ${whole(places)} places were given, and no more`;
  return [
    atLeast(1000, "Admissions to one study, 200 at once", rateOf(admitted.cost), perSecond, filled),
    atMost(500, "Admissions, p99", admitted.latency.p99, duration, `median ${duration(admitted.latency.median)}`),
    processorRow("admission", admitted.cost),
    atLeast(2000, "Refusals by a full study", rateOf(refused.cost), perSecond, `p99 ${duration(refused.latency.p99)}`),
    processorRow("refusal", refused.cost),
  ];
}

function importRate({ rows, seconds }: ImportRun): number {
  return rows / seconds;
}

function importRows({ imports }: Results["import"]): Row[] {
  const [smallest, largest] = [imports[0], imports.at(-1)];
  if (!smallest || !largest) return [];
  const rows = imports.flatMap((run) => [
    atLeast(
      2500,
      `Import of ${whole(run.rows)} rows, stored and live`,
      importRate(run),
      perSecond,
      duration(run.seconds * 1000),
    ),
    atMost(500e6, `Import of ${whole(run.rows)} rows, peak memory`, run.peakBytes, bytes),
  ]);
  if (smallest === largest) return rows;
  const growth = importRate(smallest) / importRate(largest);
  return [...rows, shown("Import, time a row at the most rows against the fewest", growth, factor, "1× is linear")];
}
