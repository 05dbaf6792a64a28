import { duration, factor, microseconds, percent, perSecond, whole } from "../format.ts";
import type { Conditions, NeighbourKind, NeighbourRun, Results, Served } from "../results.ts";
import { atLeast, atMost, processorRow, provided, type Row, rowsOf, shown } from "./row.ts";

/** These keep both cores busy, so lists are allowed longer beside them. */
const busiestNeighbours: readonly NeighbourKind[] = ["flood", "batches"];

/** Reads under load: mixed traffic, an overload, and costly neighbours. */
export function trafficRows(results: Partial<Results>, { mixed: other }: Partial<Results>): Row[] {
  return [
    ...rowsOf(results, "neighbours", ({ runs }) => [...runs.map(listsBeside), ...runs.map(countsBeside)]),
    ...rowsOf(results, "mixed", (mixed) => [...pacedRows(mixed), ...mostRows(mixed, other)]),
    ...rowsOf(results, "overload", overloadRows),
  ];
}

function listsBeside({ kind, name, lists, costly, shareFromMemory }: NeighbourRun): Row {
  const limit = busiestNeighbours.includes(kind) ? 50 : 20;
  const row = p99Row(`Lists beside ${name}`, lists, limit);
  const notes = [
    row.note,
    shareFromMemory !== undefined && `${percent(shareFromMemory)} from memory`,
    costly && `costly: ${fateOf(costly)}`,
  ];
  // A service that turned every costly request away would have an easy time with the lists.
  const wasBusy = !costly || costly.latency.requests > 0;
  return provided(wasBusy, { ...row, note: notes.filter(Boolean).join("; ") }, "no costly request was answered");
}

function countsBeside({ name, counts }: NeighbourRun): Row {
  return p99Row(`Another's counts beside ${name}`, counts, 200);
}

function pacedRows({ paced }: Results["mixed"]): Row[] {
  const what = `Mixed traffic at ${perSecond(paced.offeredPerSecond)}`;
  const all = p99Row(what, paced.all, 50);
  const note = `${perSecond(paced.perSecond)}, ${all.note}; ${describeWrites(paced)}`;
  const operations = paced.all.latency.requests;
  return [
    // This bound and the next let the events end half a second behind, at the usual length of a round.
    provided(paced.eventsPerSecond >= 475 && paced.writesRefused === 0, { ...all, note }, "writes fell behind"),
    p99Row(`${what}, lists`, paced.lists),
    p99Row(`${what}, counts`, paced.counts),
    shown(`${what}, lists from memory`, paced.shareFromMemory, percent),
    processorRow("mixed read with its share of the writes", { ...paced, operations }),
    shown("Sender's own processor time, a mixed read", (paced.senderSeconds * 1e6) / operations, microseconds),
  ];
}

function mostRows({ most, workers }: Results["mixed"], other: Results["mixed"] | undefined): Row[] {
  const note = `${fateOf(most.all)}; ${describeWrites(most)}; workers: ${workers}`;
  const keptUp = (row: Row): Row =>
    provided(most.eventsPerSecond >= 400 && most.writesRefused === 0, row, "writes fell behind");
  const rows = [keptUp(atLeast(5000, "Mixed traffic, most reads", most.perSecond, perSecond, note))];
  if (!other) return rows;
  const ratio = most.perSecond / other.most.perSecond;
  const theirs = `it answers ${perSecond(other.most.perSecond)}, with ${describeWrites(other.most)}`;
  return [...rows, keptUp(atLeast(1.4, "Mixed traffic, most reads against the other build", ratio, factor, theirs))];
}

function overloadRows(overload: Results["overload"]): Row[] {
  const { mostPerSecond, offeredPerSecond, lists, counts, recovery } = overload;
  const what = "Offered twice its most";
  const { value: p99, note } = p99Row(what, lists);
  const lost = lists.unsent + lists.failed + counts.unsent + counts.failed;
  const rates = `${perSecond(offeredPerSecond)} offered, twice ${perSecond(mostPerSecond)}; ${describeWrites(overload)}`;
  return [
    provided(
      lists.refused + counts.refused > 0,
      atMost(100, `${what}, lists, p99`, p99, duration, note),
      "no excess was refused",
    ),
    p99Row(`${what}, counts`, counts),
    shown(`${what}, answered`, overload.perSecond, perSecond, rates),
    atMost(0, `${what}, neither answered nor refused`, lost, whole),
    recoveryRow(`${what}, back to normal`, recovery),
  ];
}

function recoveryRow(what: string, { seconds, watchedSeconds, normalMs }: Results["overload"]["recovery"]): Row {
  const normal = `normal is all answered, with p99 within ${duration(normalMs)}`;
  const row = atMost(3000, what, (seconds ?? watchedSeconds) * 1000, duration, normal);
  return seconds === undefined ? { ...row, measured: `${row.measured} or more`, met: false } : row;
}

/** The p99 is of the requests that were answered, so it meets a target only if all were. */
function p99Row(what: string, served: Served, limit?: number): Row {
  const { latency, refused, failed, unsent } = served;
  const p99 = latency.requests > 0 ? latency.p99 : undefined;
  const row = limit === undefined ? shown(`${what}, p99`, p99, duration) : atMost(limit, `${what}, p99`, p99, duration);
  const met = limit === undefined ? undefined : row.met === true && refused + failed + unsent === 0;
  return { ...row, met, note: fateOf(served) };
}

function fateOf({ latency, refused, failed, unsent, firstFailure }: Served): string {
  const parts = [
    `${whole(latency.requests)} answered`,
    latency.requests > 0 && `median ${duration(latency.median)}`,
    `${whole(refused)} refused`,
    failed > 0 && `${whole(failed)} failed (${firstFailure})`,
    unsent > 0 && `${whole(unsent)} unsent`,
  ];
  return parts.filter(Boolean).join(", ");
}

function describeWrites({ eventsPerSecond, studiesPublished, writesRefused }: Conditions): string {
  const refused = writesRefused > 0 ? `, ${whole(writesRefused)} writes refused` : "";
  return `${whole(eventsPerSecond)} events/s, ${whole(studiesPublished)} new studies${refused}`;
}
