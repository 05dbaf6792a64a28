import { groupBy } from "@eligo/schema";
import { bytes, duration, factor, figure, whole } from "./format.ts";
import { type Counts, engineNames, type Results, type StageName, type Timing } from "./results.ts";
import { geometricMean, inCommon, median, msOf, quantile } from "./statistics.ts";

export interface Row {
  readonly what: string;
  /** Missing for a figure that is only reported. */
  readonly target?: string;
  readonly met?: boolean;
  readonly measured: string;
  readonly note?: string;
}

type Format = (value: number) => string;

const perSecond: Format = (value) => `${whole(value)}/s`;

function shown(what: string, value: number, format: Format, note?: string): Row {
  return { what, measured: format(value), note };
}

function atMost(limit: number, what: string, value: number, format: Format, note?: string): Row {
  return { ...shown(what, value, format, note), target: `≤ ${format(limit)}`, met: value <= limit };
}

function atLeast(limit: number, what: string, value: number, format: Format, note?: string): Row {
  return { ...shown(what, value, format, note), target: `≥ ${format(limit)}`, met: value >= limit };
}

/** The figures of the stages that ran, against the targets for the `large` panel. */
export function targetRows(results: Partial<Results>): Row[] {
  const from = <Name extends StageName>(name: Name, rows: (result: Results[Name]) => Row[]): Row[] => {
    const result = results[name];
    return result ? rows(result as Results[Name]) : [];
  };
  const speedUp = (what: string, own: Counts, peer: "duckdb" | "textbook" | "jsonb", target?: number): Row[] =>
    from(peer, (other) => [speedUpRow(`${what} against ${engineNames[peer]}`, own, other, target)]);
  return [
    ...from("bitmap", (bitmap) => [
      ...bitmapRows(bitmap),
      ...speedUp("Warm count", bitmap, "duckdb", 20),
      ...speedUp("Warm count", bitmap, "textbook", 1000),
      ...speedUp("Warm count", bitmap, "jsonb"),
    ]),
    ...from("http", httpRows),
    ...from("cold", coldRows),
    ...from("sql", (sql) => [...speedUp("SQL alone", sql, "textbook", 2), ...sqlRows(sql)]),
    ...from("insight", ({ funnel, breakdown, groups }) => [
      atMost(20, "Funnel of 10 steps, median", funnel.median, duration, `p99 ${duration(funnel.p99)}`),
      atMost(
        20,
        "Breakdown by country, median",
        breakdown.median,
        duration,
        `up to ${groups} values; p99 ${duration(breakdown.p99)}`,
      ),
    ]),
    ...from("list", ({ ordinary, heaviest, meanListed }) => [
      atMost(
        2,
        "List among 1,000 studies, median",
        ordinary.median,
        duration,
        `${whole(meanListed)} listed on average`,
      ),
      atMost(
        3,
        "List, heaviest participant against that",
        heaviest.median / ordinary.median,
        factor,
        duration(heaviest.median),
      ),
    ]),
    ...from("mixed", mixedRows),
    ...from("ingest", ({ eventsPerSecond, lag, ordinary, heaviest }) => [
      atLeast(5000, "Ingest, events made queryable", eventsPerSecond, perSecond),
      atMost(1000, "Ingest lag at 1,000 events/s, p99", lag.p99, duration, `median ${duration(lag.median)}`),
      atMost(
        5,
        "Ingest, heaviest participant against ordinary",
        heaviest.median / ordinary.median,
        factor,
        duration(heaviest.median),
      ),
    ]),
    ...from("size", ({ facts, readModelBytes }) => [
      atMost(
        80,
        "Read model, a fact",
        readModelBytes / facts,
        (size) => `${figure(size)} B`,
        `${bytes(readModelBytes)}, ${whole(facts)} facts`,
      ),
    ]),
    ...memoryRows(results),
  ];
}

function speedUpRow(what: string, own: Counts, peer: Counts, target?: number): Row {
  const [ours = [], theirs = []] = inCommon([own.timings, peer.timings]);
  const [fast, slow] = [geometricMean(msOf(ours)), geometricMean(msOf(theirs))];
  const stopped = theirs.filter(({ count }) => count === undefined).length;
  const note = `${duration(fast)} against ${duration(slow)}, ${ours.length} audiences${stopped ? `, ${stopped} cut short` : ""}`;
  return target === undefined
    ? shown(what, slow / fast, factor, note)
    : atLeast(target, what, slow / fast, factor, note);
}

function bitmapRows({ timings, readMs, memoryBytesPerSecond }: Results["bitmap"]): Row[] {
  const [count, read] = [geometricMean(msOf(timings)), geometricMean(readMs)];
  return [
    shown("Warm count, geometric mean", count, duration, `${timings.length} audiences`),
    shown(
      "Warm count against reading its bitmaps",
      count / read,
      factor,
      `${duration(read)} at ${bytes(memoryBytesPerSecond)}/s`,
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
  const worst = cells.reduce((a, b) => (b.ratio > a.ratio ? b : a));
  return [
    atMost(2, "HTTP count, up to 20 leaves, median", median(msOf(timings)), duration, `${timings.length} audiences`),
    atMost(10, "HTTP count, p99", quantile(msOf(timings), 0.99), duration),
    atMost(
      5,
      "HTTP count, slowest kind against the median",
      worst.ratio,
      factor,
      `${worst.kind}, leaves: ${worst.leaves}`,
    ),
  ];
}

function coldRows({ timings, meanwhile, readySeconds }: Results["cold"]): Row[] {
  return [
    atMost(
      1000,
      "Cold count, up to 10 leaves, p95",
      quantile(msOf(timings), 0.95),
      duration,
      `${timings.length} restarts`,
    ),
    atMost(50, "Lists during a cold count, p99", meanwhile.p99, duration, `slowest ${duration(meanwhile.max)}`),
    atMost(10_000, "Ready after a restart, slowest", Math.max(...readySeconds) * 1000, duration),
  ];
}

function sqlRows({ timings }: Counts): Row[] {
  const perLeaf = (some: readonly Timing[]): number => geometricMean(some.map(({ ms, leaves }) => ms / leaves));
  const growth =
    perLeaf(timings.filter(({ leaves }) => leaves >= 20)) / perLeaf(timings.filter(({ leaves }) => leaves <= 5));
  return [
    atMost(1000, "SQL alone, median", median(msOf(timings)), duration, `${timings.length} audiences`),
    atMost(1.5, "SQL alone, cost a leaf at 20–50 against 1–5", growth, factor, "1× is linear"),
  ];
}

function mixedRows(mixed: Results["mixed"]): Row[] {
  const { offeredPerSecond, latency, failures, unsent, mostPerSecond, emptyRoutePerSecond } = mixed;
  const note = `${perSecond(mixed.perSecond)} answered, median ${duration(latency.median)}, ${whole(failures)} failed, ${whole(unsent)} unsent`;
  const paced = atMost(50, `Mixed traffic at ${perSecond(offeredPerSecond)}, p99`, latency.p99, duration, note);
  const share = `${figure((100 * mostPerSecond) / emptyRoutePerSecond)}% of an empty route's ${perSecond(emptyRoutePerSecond)}`;
  return [
    { ...paced, met: paced.met && failures + unsent === 0 },
    atLeast(5000, "Mixed traffic, most requests", mostPerSecond, perSecond, share),
  ];
}

function memoryRows({ http, insight, list, mixed }: Partial<Results>): Row[] {
  const seen = [http, insight, list, mixed].flatMap((result) => result?.residentBytes ?? []);
  return seen.length === 0 ? [] : [atMost(2e9, "Query process, resident memory", Math.max(...seen), bytes)];
}
