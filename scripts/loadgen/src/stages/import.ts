import { randomBytes } from "node:crypto";
import { createWriteStream } from "node:fs";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import pg from "pg";
import { surveyHeader, surveyLines } from "../panel/survey.ts";
import { whole } from "../report/format.ts";
import type { ImportRun, Results } from "../report/results.ts";
import { requireRoom } from "../site/disk.ts";
import type { LocalSystem } from "../site/local-system.ts";
import { runIfAllowed } from "../site/postgres.ts";
import { peakMemoryOf } from "../site/processes.ts";
import { environmentFor, type Service } from "../site/service.ts";
import { type Teardown, temporaryFolder } from "../site/teardown.ts";
import { type Bench, type Counted, timed } from "./bench.ts";
import type { Rounds } from "./rounds.ts";
import { StageUnavailable } from "./unavailable.ts";

/** On disk: the file, the service's copy of it, the events and the read model. */
const bytesPerRow = 11_000;

/** The same name every time, so that the next run removes what a killed one left. */
const scratchSuffix = "_loadgen_import";

/** Imports a survey of each size into an empty database beside the panel's, which stays as it was. */
export async function* timeImports(
  bench: Bench,
  system: LocalSystem,
  sizes: readonly number[],
  teardown: Teardown,
): Rounds<Results["import"]> {
  if (system.site.folder) await requireRoom(system.site.folder, bytesPerRow * Math.max(...sizes));
  const file = join(await temporaryFolder(teardown), "survey.csv");
  const imports: ImportRun[] = [];
  for (const rows of sizes.toSorted((a, b) => a - b)) {
    yield;
    bench.onProgress({ step: `Importing ${whole(rows)} rows`, done: 0, total: 0 });
    await pipeline(Readable.from(surveyLines(bench.panel.shape, rows)), createWriteStream(file));
    imports.push(await withEmptyService(system, teardown, (service) => timeImport(service, file, rows)));
    await rm(file);
  }
  return { imports };
}

async function withEmptyService<Result>(
  system: LocalSystem,
  teardown: Teardown,
  work: (service: Service) => Promise<Result>,
): Promise<Result> {
  const { pool } = system;
  const name = (await pool.query("select left(current_database(), 40) as name")).rows[0].name + scratchSuffix;
  const drop = `drop database if exists ${pg.escapeIdentifier(name)} with (force)`;
  await pool.query(drop);
  if (!(await runIfAllowed(pool, `create database ${pg.escapeIdentifier(name)}`)))
    throw new StageUnavailable("it needs a database of its own, and this role may not create one");
  let dropping: Promise<unknown> | undefined;
  const dropOnce = (): Promise<unknown> => {
    dropping ??= pool.query(drop);
    return dropping;
  };
  teardown.add(dropOnce);

  try {
    const url = new URL(system.site.url);
    url.pathname = `/${encodeURIComponent(name)}`;
    const key = randomBytes(24).toString("hex");
    const environment = { ...environmentFor(url.href), ELIGO_ADMIN_KEY: key };
    const service = await system.serve({ environment, nextKey: () => key });
    return await work(service).finally(service.stop);
  } finally {
    await dropOnce();
  }
}

async function timeImport({ endpoint, pid }: Service, file: string, rows: number): Promise<ImportRun> {
  const [ms, { columns }] = await timed(() =>
    endpoint.upload<{ columns: { role: string; filterId?: string }[] }>("/v1/imports", file),
  );
  const peakBytes = peakMemoryOf(pid)[0];

  const answers = columns.filter(({ role }) => role === "answer");
  if (answers.length !== surveyHeader.length - 1)
    throw new Error(`${answers.length} of the ${surveyHeader.length - 1} columns of answers were imported.`);
  const criteria = { type: "ANSWERED", filterId: answers.at(-1)?.filterId };
  const { count } = await endpoint.require<Counted>("/v1/count", { criteria, fresh: true });
  if (count !== rows) throw new Error(`${rows} rows were imported, and the next count found ${count}.`);
  return { rows, seconds: ms / 1000, peakBytes };
}
