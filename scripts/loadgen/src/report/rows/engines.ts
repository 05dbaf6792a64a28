import { distinct } from "@eligo/schema";
import { duration, factor } from "../format.ts";
import { type Counts, engineNames, type Report, type Results } from "../results.ts";
import { geometricMean, inCommon, median, msOf } from "../statistics.ts";
import { atLeast, atMost, provided, type Row, rowsOf, shown } from "./row.ts";

/** Counts vary so much from one audience to the next that a ratio of fewer says little. */
const fewestAudiences = 50;

/** Counts in process, on bitmaps and on SQL, and against the peers. */
export function engineRows(results: Partial<Results>, runs: Report["runs"]): Row[] {
  const speedUp = (own: "bitmap" | "sql", peer: "duckdb" | "textbook" | "jsonb", target?: number): Row[] =>
    rowsOf(results, own, (ours) =>
      rowsOf(results, peer, (theirs) => {
        const what = `${own === "sql" ? "SQL alone" : "Warm count"} against ${engineNames[peer]}`;
        const row = speedUpRow(what, ours, theirs, target);
        return [provided(runs[own]?.runAt === runs[peer]?.runAt, row, "not from one run")];
      }),
    );
  return [
    ...rowsOf(results, "bitmap", bitmapRows),
    ...rowsOf(results, "croaring", croaringRows),
    ...speedUp("bitmap", "duckdb"),
    ...speedUp("bitmap", "textbook", 1000),
    ...speedUp("bitmap", "jsonb"),
    ...speedUp("sql", "textbook", 2),
    ...rowsOf(results, "sql", sqlRows),
  ];
}

function speedUpRow(what: string, own: Counts, peer: Counts, target?: number): Row {
  const [ours = [], theirs = []] = inCommon([own.timings, peer.timings]);
  const [fast, slow] = [geometricMean(msOf(ours)), geometricMean(msOf(theirs))];
  const stopped = theirs.filter(({ count }) => count === undefined).length;
  const note = `${duration(fast)} against ${duration(slow)}, ${ours.length} audiences${stopped ? `, ${stopped} cut short` : ""}`;
  if (target === undefined) return shown(what, slow / fast, factor, note);
  const row = atLeast(target, what, slow / fast, factor, note);
  return provided(ours.length >= fewestAudiences, row, `fewer than ${fewestAudiences} audiences`);
}

function bitmapRows({ timings }: Counts): Row[] {
  return [shown("Warm count, geometric mean", geometricMean(msOf(timings)), duration, `${timings.length} audiences`)];
}

function croaringRows({ timings, eligo }: Results["croaring"]): Row[] {
  const what = "Warm count against CRoaring";
  const sizes = distinct(timings.map(({ leaves }) => leaves)).sort((a, b) => a - b);
  return [
    speedUpRow(`${what}, in turns`, { timings: eligo }, { timings }, 2),
    ...sizes.map((size) => {
      const own = { timings: eligo.filter(({ leaves }) => leaves === size) };
      return speedUpRow(`${what}, ${size} ${size === 1 ? "leaf" : "leaves"}`, own, { timings }, 1);
    }),
  ];
}

function sqlRows({ timings }: Counts): Row[] {
  const perLeaf = (least: number, most: number): number =>
    geometricMean(
      timings.filter(({ leaves }) => leaves >= least && leaves <= most).map(({ ms, leaves }) => ms / leaves),
    );
  return [
    atMost(500, "SQL alone, median", median(msOf(timings)), duration, `${timings.length} audiences`),
    atMost(1.5, "SQL alone, cost a leaf at 20–50 against 1–5", perLeaf(20, 50) / perLeaf(1, 5), factor, "1× is linear"),
  ];
}
