import { groupBy } from "@eligo/schema";
import { duration, factor, microseconds, perSecond, whole } from "../format.ts";
import {
  type Counts,
  clickKinds,
  type Latency,
  type ReadCost,
  type Results,
  sortKinds,
  type Timing,
} from "../results.ts";
import { median, msOf, quantile } from "../statistics.ts";
import { atMost, microsecondsEach, processorRow, type Row, rateOf, rowsOf, shown } from "./row.ts";

/** Reads over HTTP: one kind at a time, at a low rate, and after a restart. */
export function readRows(results: Partial<Results>): Row[] {
  const emptyRoute = (results["list-cost"] ?? results["count-cost"])?.emptyRoute;
  return [
    ...(emptyRoute ? [processorRow("empty route", emptyRoute)] : []),
    ...rowsOf(results, "list-cost", (cost) => costRows("list", cost, 2)),
    ...rowsOf(results, "count-cost", (cost) => costRows("count of 2 to 10 leaves", cost, 4.5)),
    ...rowsOf(results, "http", httpRows),
    ...rowsOf(results, "list", listRows),
    ...rowsOf(results, "insight", insightRows),
    ...rowsOf(results, "search", searchRows),
    ...rowsOf(results, "quotas", quotaRows),
    ...rowsOf(results, "cold", coldRows),
    ...rowsOf(results, "clicks", clickRows),
  ];
}

function costRows(operation: string, { read, emptyRoute }: ReadCost, limit: number): Row[] {
  const [each, empty] = [microsecondsEach(read), microsecondsEach(emptyRoute)];
  const note = empty ? `${microseconds(empty)} for the empty route` : undefined;
  return [
    processorRow(operation, read),
    atMost(
      limit,
      `Processor time, ${operation}, against an empty route`,
      each && empty ? each / empty : undefined,
      factor,
      note,
    ),
    shown(
      `Most requests, ${operation}`,
      rateOf(read),
      perSecond,
      `the empty route takes ${perSecond(rateOf(emptyRoute))}`,
    ),
  ];
}

function httpRows({ timings }: Counts): Row[] {
  const cells = [...groupBy(timings, ({ leaves }) => leaves).values()].flatMap((level) =>
    [...groupBy(level, ({ kind }) => kind).values()].map((cell) => ({
      ...(cell[0] as Timing),
      ratio: median(msOf(cell)) / median(msOf(level)),
    })),
  );
  const { ratio, kind, leaves } = cells.reduce((a, b) => (b.ratio > a.ratio ? b : a));
  return [
    atMost(1, "HTTP count, up to 20 leaves, median", median(msOf(timings)), duration, `${timings.length} audiences`),
    atMost(5, "HTTP count, p99", quantile(msOf(timings), 0.99), duration),
    atMost(5, "HTTP count, slowest kind against the median", ratio, factor, `${kind}, leaves: ${leaves}`),
  ];
}

function listRows({ ordinary, heaviest, meanListed }: Results["list"]): Row[] {
  const ratio = heaviest.median / ordinary.median;
  return [
    atMost(1, "List among 1,000 studies, median", ordinary.median, duration, `${whole(meanListed)} listed on average`),
    atMost(5, "List, p99", ordinary.p99, duration),
    atMost(3, "List, heaviest participant against ordinary", ratio, factor, duration(heaviest.median)),
  ];
}

function insightRows({ funnel, breakdown, groups }: Results["insight"]): Row[] {
  const note = `up to ${groups} values; p99 ${duration(breakdown.p99)}`;
  return [
    atMost(20, "Funnel of 10 steps, median", funnel.median, duration, `p99 ${duration(funnel.p99)}`),
    atMost(20, "Breakdown by country, median", breakdown.median, duration, note),
  ];
}

function searchRows(search: Results["search"]): Row[] {
  return sortKinds.map((kind) => {
    const { median: typical, max, requests } = search[kind];
    return atMost(
      100,
      `First page sorted by a ${kind}, median`,
      typical,
      duration,
      `slowest of ${requests}: ${duration(max)}`,
    );
  });
}

function quotaRows({ feasibility, sample, places }: Results["quotas"]): Row[] {
  const note = ({ requests, max }: Latency): string =>
    `${whole(places)} places; slowest of ${requests}: ${duration(max)}`;
  return [
    atMost(
      100,
      "Feasibility of 50 cells and two further quotas, median",
      feasibility.median,
      duration,
      note(feasibility),
    ),
    atMost(300, "Sample within those quotas, median", sample.median, duration, note(sample)),
  ];
}

function coldRows({ timings, meanwhile, readySeconds }: Results["cold"]): Row[] {
  const ready = readySeconds.map((seconds) => seconds * 1000);
  return [
    atMost(
      100,
      "Cold count, up to 10 leaves, p95",
      quantile(msOf(timings), 0.95),
      duration,
      `${timings.length} restarts`,
    ),
    atMost(50, "Lists during a cold count, p99", meanwhile.p99, duration, `slowest ${duration(meanwhile.max)}`),
    shown("Ready after a restart, slowest", Math.max(...ready), duration, `median ${duration(median(ready))}`),
  ];
}

function clickRows({ all, byKind, meanwhile, restarts }: Results["clicks"]): Row[] {
  const slowest = clickKinds.map((kind) => `${kind} ${duration(byKind[kind].max)}`).join(", ");
  const note = `${all.requests} clicks, restarts: ${restarts}; median ${duration(all.median)}; slowest ${slowest}`;
  return [
    atMost(100, "Clicks after a restart, p99", all.p99, duration, note),
    atMost(
      50,
      "Lists in the first seconds after ready, p99",
      meanwhile.p99,
      duration,
      `${whole(meanwhile.requests)} during those clicks, slowest ${duration(meanwhile.max)}`,
    ),
  ];
}
