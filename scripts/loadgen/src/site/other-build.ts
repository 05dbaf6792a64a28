import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { text } from "node:stream/consumers";
import { connect } from "@eligo/database";
import { openLocalPostgres, runningPort } from "@eligo/local-postgres";
import { type LoadPlan, readLoadState } from "../load/state.ts";
import { generatePanel } from "../panel/panel.ts";
import type { Build } from "./local-system.ts";
import type { Location, Site } from "./prepare.ts";
import { canReadProcesses } from "./processes.ts";
import { environmentFor, startService } from "./service.ts";
import { type Teardown, temporaryFolder } from "./teardown.ts";

// Another build may store its panel in another format, so only its own commands load, migrate and serve it.

export interface Against {
  /** A built checkout or an installed package. */
  readonly folder: string;
  /** Where its panel is kept. Without it, in a temporary folder. */
  readonly dataDir?: string;
}

/** Checks all that can be checked before any panel is loaded. A build without `--workers` runs one query process. */
export async function findOtherBuild(
  { folder, dataDir }: Against,
  own: Location & Pick<Build, "workers">,
  { shape }: LoadPlan,
  teardown: Teardown,
): Promise<Build> {
  if (!canReadProcesses)
    throw new Error("--against needs Linux, where it can find and pause the idle build's processes.");
  if (own.databaseUrl)
    throw new Error("--against pauses each build's Postgres in turn, so it cannot use DATABASE_URL.");
  if (dataDir && own.dataDir && resolve(dataDir) === resolve(own.dataDir))
    throw new Error("Each build needs its own panel. Give --against-data-dir another folder than --data-dir.");
  const busy = [own.dataDir, dataDir].find((one) => one && runningPort(resolve(one)) !== undefined);
  if (busy) throw new Error(`The Postgres in ${busy} is running, and --against would pause it. Stop what uses it.`);

  const program = resolve(folder, "bin", "eligo.js");
  if (!existsSync(program)) throw new Error(`There is no build of Eligo in ${folder}: ${program} is missing.`);
  const takes = async (command: string, option: string): Promise<boolean> =>
    (await runProgram(program, [command, "--help"], teardown)).includes(option);
  if (shape.longIds && !(await takes("loadgen", "--ids")))
    throw new Error(`The build in ${folder} cannot generate a panel with long ids. Leave out --ids or --against.`);
  if (shape.everyoneActive && !(await takes("loadgen", "--everyone-active")))
    throw new Error(`The build in ${folder} has no --everyone-active. Leave out that option or --against.`);
  return { program, workers: own.workers > 1 && (await takes("serve", "--workers")) ? own.workers : 1 };
}

/** Has the other build load its panel, unless the folder holds it already, and start Postgres with its own settings. */
export async function prepareOtherSite(
  { program }: Build,
  { dataDir, databaseName }: Location,
  plan: LoadPlan,
  teardown: Teardown,
): Promise<Site & { folder: string }> {
  const folder = dataDir ?? (await temporaryFolder(teardown));
  const scratch = await temporaryFolder(teardown);
  await runProgram(program, ["loadgen", ...panelOptions(plan, folder), "--load-only", "--out", scratch], teardown);

  const starter = await startService(
    { program, args: ["--role", "ingest", "--data-dir", folder], environment: environmentFor(), logFolder: scratch },
    ({ stop }) => teardown.add(stop),
  );
  // The server stays up for as long as it has a user.
  const server = await openLocalPostgres(folder);
  teardown.add(server.close);
  await starter.stop();

  const url = await server.database(databaseName);
  const database = connect(url);
  teardown.add(database.close);
  const loaded = await readLoadState(database.db);
  if (!loaded) throw new Error(`The other build left no generated panel in ${join(folder, "postgres")}.`);
  return { url, database, folder, panel: generatePanel(loaded.shape) };
}

/** The options that name a panel to `eligo loadgen`. */
export function panelOptions({ shape, withEvents }: LoadPlan, dataDir: string): string[] {
  return [
    ...["--participants", String(shape.participants), "--facts", String(shape.facts), "--seed", String(shape.seed)],
    ...["--data-dir", dataDir],
    ...(shape.longIds ? ["--ids", "long"] : []),
    ...(shape.everyoneActive ? ["--everyone-active"] : []),
    ...(withEvents ? [] : ["--read-model-only"]),
  ];
}

/** Runs a command of a build to its end, and returns what it printed. Its progress and its errors go to the user. */
export async function runProgram(program: string, args: readonly string[], teardown: Teardown): Promise<string> {
  const child = spawn(process.execPath, [program, ...args], {
    env: environmentFor(),
    stdio: ["ignore", "pipe", "inherit"],
  });
  const closed = once(child, "close");
  teardown.add(async () => child.kill() && closed);
  const [printed, [code]] = await Promise.all([text(child.stdout), closed]);
  if (code !== 0) throw new Error(`${program} ${args[0]} failed, for the reason above.`);
  return printed;
}
