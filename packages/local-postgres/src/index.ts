import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import {
  clusterOf,
  createCluster,
  passwordFileOf,
  runningPort,
  startServer,
  stopServer,
  superuser,
} from "./cluster.ts";
import { hasUsers, registerUser, withFolderLock } from "./processes.ts";

export { backUp, restoreBackup } from "./backup.ts";
export { clusterOf, freePort, passwordFileOf, runningPort } from "./cluster.ts";

export interface LocalPostgres {
  /** The address of a database, which is created if it does not exist. */
  database(name: string): Promise<string>;
  /** Starts the server again, on the same port, if it has died. Says whether it had to. */
  revive(): Promise<boolean>;
  /** Stops the server, unless another live process still uses it. */
  close(): Promise<void>;
}

/** Creates, starts or joins the server in a data folder. `settings` apply when this call is the one that starts it. */
export async function openLocalPostgres(
  dataDir: string,
  settings: Readonly<Record<string, string>> = {},
): Promise<LocalPostgres> {
  const folder = resolve(dataDir);
  mkdirSync(folder, { recursive: true });
  const { port, unregister } = await withFolderLock(folder, async () => {
    if (!existsSync(clusterOf(folder))) await createCluster(folder);
    return { port: runningPort(folder) ?? (await startServer(folder, settings)), unregister: registerUser(folder) };
  });
  const password = readFileSync(passwordFileOf(folder), "utf8").trim();
  const urlOf = (name: string): string => `postgres://${superuser}:${password}@127.0.0.1:${port}/${name}`;

  return {
    async database(name) {
      await withFolderLock(folder, () => ensureDatabase(urlOf("postgres"), name));
      return urlOf(name);
    },
    async revive() {
      if (runningPort(folder) !== undefined) return false;
      await withFolderLock(folder, async () => runningPort(folder) ?? startServer(folder, settings, port));
      return true;
    },
    close: () =>
      withFolderLock(folder, async () => {
        unregister();
        if (!hasUsers(folder) && runningPort(folder) !== undefined) await stopServer(folder);
      }),
  };
}

async function ensureDatabase(serverUrl: string, name: string): Promise<void> {
  const client = await connectWhenReady(serverUrl);
  try {
    const { rowCount } = await client.query("select from pg_database where datname = $1", [name]);
    if (!rowCount) await client.query(`create database ${client.escapeIdentifier(name)}`);
  } finally {
    await client.end();
  }
}

/** A server that was left running may be in the middle of crash recovery. */
async function connectWhenReady(connectionString: string): Promise<pg.Client> {
  for (let attempt = 1; ; attempt++) {
    const client = new pg.Client({ connectionString });
    try {
      await client.connect();
      return client;
    } catch (error) {
      if ((error as pg.DatabaseError).code !== "57P03" || attempt === 1200) throw error;
      await sleep(500);
    }
  }
}
