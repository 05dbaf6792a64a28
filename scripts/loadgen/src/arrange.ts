import { availableParallelism, cpus, totalmem } from "node:os";
import { dayOf, millisecondsPerDay } from "@eligo/schema";
import type { LoadPlan } from "./load/state.ts";
import type { LoadgenOptions } from "./options.ts";
import type { Panel } from "./panel/panel.ts";
import { type Shape, shapeOf } from "./panel/shape.ts";
import { readReport } from "./report/files.ts";
import { bytes } from "./report/format.ts";
import type { Report, Results, StageRun } from "./report/results.ts";
import { type Build, LocalSystem } from "./site/local-system.ts";
import { findOtherBuild, panelOptions, prepareOtherSite, runProgram } from "./site/other-build.ts";
import { prepareSite, type Site } from "./site/prepare.ts";
import { recognisePanel } from "./site/recognise.ts";
import { remoteSystem } from "./site/system.ts";
import { type Teardown, temporaryFolder } from "./site/teardown.ts";
import type { Bench } from "./stages/bench.ts";
import type { Pausable } from "./stages/rounds.ts";
import { engineStages, peerStages, type Stages, serviceStages, trafficStages } from "./stages/stages.ts";
import { warmPostgres } from "./stages/warm-postgres.ts";
import { Endpoint } from "./traffic/endpoint.ts";

/** The stages that one build can run, and how to keep it off the cores between its turns. */
export interface Side {
  readonly stages: Stages;
  readonly system: Pausable;
}

export interface Arranged extends Pick<Report, "shape" | "hardware" | "loadSeconds"> {
  readonly own: Side;
  readonly other?: Side & { readonly about: StageRun["against"] };
}

const neverPaused: Pausable = { pause() {}, resume() {} };

/** Loads or finds the panel of each build. Two builds are left paused. */
export async function arrange(options: LoadgenOptions, teardown: Teardown): Promise<Arranged> {
  const { size, seed, withEvents, url, against, importRows, onProgress } = options;
  const shape = shapeOf(size, seed, dayOf(Date.now()) * millisecondsPerDay, options);
  if (url !== undefined) return arrangeRemote(options, url, shape);

  const plan: LoadPlan = { kind: "loadgen", shape, withEvents };
  const otherBuild = against && (await findOtherBuild(against, options, plan, teardown));
  const site = await prepareSite(options, plan, teardown, onProgress);
  const { rows } = await site.database.pool.query("show server_version");
  const hardware = `${describeMachine()}, Postgres ${rows[0].server_version}`;
  const about = { shape: site.panel.shape, hardware, loadSeconds: site.loadSeconds };
  const { bench, system } = await openSystem(options, options, site, teardown);
  const stages = {
    ...serviceStages(bench, system, importRows, teardown),
    ...engineStages(bench, system, options.openCounter),
    ...peerStages({ ...bench, takesTurns: false }, system, teardown),
  };
  if (!otherBuild) return { ...about, own: { stages, system: neverPaused } };

  onProgress({ step: "Preparing the other build's panel", done: 0, total: 0 });
  const otherSite = await prepareOtherSite(otherBuild, { ...options, dataDir: against.dataDir }, plan, teardown);
  const other = await openSystem(options, otherBuild, otherSite, teardown);
  const otherStages: Stages = {
    ...serviceStages(other.bench, other.system, importRows, teardown),
    bitmap: () =>
      timeBitmapsOf(
        otherBuild,
        [...panelOptions(plan, otherSite.folder), "--seconds", String(options.seconds)],
        teardown,
      ),
  };
  system.pause();
  other.system.pause();
  const sameDates = otherSite.panel.shape.now === site.panel.shape.now;
  return {
    ...about,
    own: { stages, system },
    other: {
      stages: otherStages,
      system: other.system,
      about: { folder: against.folder, workers: otherBuild.workers, sameDates },
    },
  };
}

async function arrangeRemote(options: LoadgenOptions, url: string, shape: Shape): Promise<Arranged> {
  const query = new Endpoint(url, () => options.key);
  const ingest = new Endpoint(options.ingestUrl ?? url, () => options.key);
  const panel = await recognisePanel(query, shape);
  const stages = trafficStages(benchOf(options, options, panel), remoteSystem({ query, ingest }));
  const hardware = `Sent to ${query.url.origin} from ${describeMachine()}`;
  return { shape: panel.shape, hardware, own: { stages, system: neverPaused } };
}

async function openSystem(
  options: LoadgenOptions,
  build: Build,
  site: Site,
  teardown: Teardown,
): Promise<{ bench: Bench; system: LocalSystem }> {
  const bench = benchOf(options, build, site.panel);
  return { bench, system: await LocalSystem.open(build, site, () => warmPostgres(site.database, bench), teardown) };
}

function benchOf(options: LoadgenOptions, { workers }: Build, panel: Panel): Bench {
  const { seconds, rate, neighbours, against, onProgress } = options;
  return { panel, seconds, rate, neighbours, workers, takesTurns: against !== undefined, onProgress };
}

/** Only a build's own benchmark can reach its engine without HTTP. */
async function timeBitmapsOf(
  { program }: Build,
  args: readonly string[],
  teardown: Teardown,
): Promise<Results["bitmap"]> {
  const out = await temporaryFolder(teardown);
  await runProgram(program, ["loadgen", ...args, "--stages", "bitmap", "--out", out], teardown);
  const result = (await readReport(out))?.results.bitmap;
  if (!result) throw new Error(`${program} reported no bitmap stage.`);
  return result;
}

function describeMachine(): string {
  return `${availableParallelism()} cores of ${cpus()[0]?.model.trim()}, ${bytes(totalmem())} of memory, Node ${process.versions.node}`;
}
