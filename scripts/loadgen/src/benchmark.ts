import { availableParallelism, cpus, totalmem } from "node:os";
import { isDeepStrictEqual } from "node:util";
import { dayOf, formatInstant, millisecondsPerDay } from "@eligo/schema";
import type { OnProgress } from "./load/batches.ts";
import { type Size, shapeOf } from "./panel/shape.ts";
import { PeerUnavailable } from "./peers/peer.ts";
import { readReport, writeReport } from "./report/files.ts";
import { bytes } from "./report/format.ts";
import { type Report, type StageName, stageNames } from "./report/results.ts";
import { type Location, prepareSite } from "./site/prepare.ts";
import { recognisePanel } from "./site/recognise.ts";
import type { Teardown } from "./site/teardown.ts";
import { timed } from "./stages/bench.ts";
import { type Programs, type Stages, siteStages, trafficStages } from "./stages/stages.ts";
import { Endpoint } from "./traffic/endpoint.ts";

export interface LoadgenOptions extends Location, Programs {
  readonly size: Size;
  readonly seed: number;
  readonly withEvents: boolean;
  /** Without it, all that can run. With it, the results join those of the report in `out`. Empty only loads. */
  readonly stages?: readonly StageName[];
  readonly seconds: number;
  /** Requests a second in the mixed stage. */
  readonly rate: number;
  /** A running service that holds the panel, and where it takes events if that is elsewhere. */
  readonly url?: string;
  readonly ingestUrl?: string;
  /** The folder of the report, and those of reports on other sizes to show beside it. */
  readonly out: string;
  readonly compare: readonly string[];
  /** What the user typed, for the report. */
  readonly command: string;
  readonly onProgress: OnProgress;
}

export interface Finished {
  readonly report: Report;
  readonly others: readonly Report[];
}

/** Loads the panel and runs the stages. The report is written after each, so a failure loses only that stage. */
export async function runLoadgen(options: LoadgenOptions, teardown: Teardown): Promise<Finished> {
  const { out, command } = options;
  const others = await Promise.all(options.compare.map(requiredReport));
  const earlier = options.stages && (await readReport(out));
  let current = "panel";
  const onProgress: OnProgress = (progress) =>
    options.onProgress({ ...progress, step: `${current}: ${progress.step}` });
  const { stages, ...about } = await arrange({ ...options, onProgress }, teardown);

  const chosen = stageNames.filter((name) => options.stages?.includes(name) ?? name in stages);
  const impossible = chosen.find((name) => !(name in stages));
  if (impossible)
    throw new Error(`With --url the stages are ${Object.keys(stages).join(", ")}; ${impossible} is not one.`);
  const continues = earlier && isDeepStrictEqual(earlier.shape, about.shape);
  if (earlier && !continues && chosen.length > 0) {
    throw new Error(`The report in ${out} is of another panel, so these stages cannot join it. Give another --out.`);
  }

  let report: Report = continues
    ? { ...earlier, loadSeconds: about.loadSeconds ?? earlier.loadSeconds }
    : { ...about, results: {}, runs: {} };
  if (!earlier || continues) await writeReport(out, report, others);
  for (const name of chosen) {
    current = name;
    onProgress({ step: "Measuring", done: 0, total: 0 });
    const start = Date.now();
    const [ms, outcome] = await timed(async () => {
      try {
        return { result: await stages[name]?.() };
      } catch (error) {
        if (error instanceof PeerUnavailable) return { skipped: error.message };
        throw new Error(`The ${name} stage failed: ${(error as Error).message}`, { cause: error });
      }
    });
    const stageRun = {
      at: formatInstant(start),
      day: dayOf(start),
      seconds: ms / 1000,
      command,
      skipped: outcome.skipped,
    };
    report = {
      ...report,
      results: { ...report.results, [name]: outcome.result },
      runs: { ...report.runs, [name]: stageRun },
    };
    await writeReport(out, report, others);
  }
  return { report, others };
}

type Arranged = Pick<Report, "shape" | "hardware" | "loadSeconds"> & { stages: Partial<Stages> };

async function arrange(options: LoadgenOptions, teardown: Teardown): Promise<Arranged> {
  const { size, seed, withEvents, seconds, rate, url, key, onProgress } = options;
  const shape = shapeOf(size, seed, dayOf(Date.now()) * millisecondsPerDay);
  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model.trim()}, ${bytes(totalmem())} of memory, Node ${process.versions.node}`;

  if (url !== undefined) {
    const [query, ingest] = [new Endpoint(url, key), new Endpoint(options.ingestUrl ?? url, key)];
    const panel = await recognisePanel(query, shape);
    const stages = trafficStages({ panel, seconds, onProgress }, rate, async (role) =>
      role === "query" ? query : ingest,
    );
    return { shape: panel.shape, hardware: `Sent to ${query.url.origin} from ${machine}`, stages };
  }

  const site = await prepareSite(options, { kind: "loadgen", shape, withEvents }, teardown, onProgress);
  const { rows } = await site.database.pool.query("show server_version");
  const stages = siteStages({ panel: site.panel, seconds, onProgress }, rate, site, options, teardown);
  return {
    shape: site.panel.shape,
    hardware: `${machine}, Postgres ${rows[0].server_version}`,
    loadSeconds: site.loadSeconds,
    stages,
  };
}

async function requiredReport(folder: string): Promise<Report> {
  const report = await readReport(folder);
  if (!report) throw new Error(`There is no report.json in ${folder} to compare with.`);
  return report;
}
