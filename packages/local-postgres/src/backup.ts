import { chmodSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { copyFile, mkdir, readdir } from "node:fs/promises";
import { join } from "node:path";
import pg from "pg";
import { clusterOf, passwordFileOf } from "./cluster.ts";

/** What belongs to the running server and not to its data. */
const transient = new Set(["postmaster.pid", "postmaster.opts", "server.log"]);
const keptEmpty = new Set(["pg_replslot", "pg_dynshmem", "pg_notify", "pg_stat_tmp", "pg_subtrans"]);

/** Copies a running server into a new folder, by Postgres's own protocol for online backups. */
export async function backUp(dataDir: string, serverUrl: string, target: string): Promise<void> {
  await intoEmptyFolder(target, dataDir, async (draft) => {
    const client = new pg.Client({ connectionString: serverUrl });
    await client.connect();
    try {
      // The slot keeps the log from being recycled until it is copied, and goes with this connection.
      await client.query("select pg_create_physical_replication_slot('backup_' || pg_backend_pid(), true, true)");
      await client.query("select pg_backup_start('eligo', true)");
      await copyTree(clusterOf(dataDir), draft, "pg_wal");
      const { rows } = await client.query<{ labelfile: string }>("select labelfile from pg_backup_stop(false)");
      await copyTree(join(clusterOf(dataDir), "pg_wal"), join(draft, "pg_wal"));
      writeFileSync(join(draft, "backup_label"), rows[0]?.labelfile ?? "");
    } finally {
      await client.end();
    }
  });
}

/** The backup itself is left as it is. Postgres recovers the copy when it is first started. */
export async function restoreBackup(backup: string, dataDir: string): Promise<void> {
  if (!existsSync(join(clusterOf(backup), "PG_VERSION"))) throw new Error(`${backup} is not a finished backup.`);
  await intoEmptyFolder(dataDir, backup, (draft) => copyTree(clusterOf(backup), draft));
}

/** The cluster gets its name last, so an interrupted copy is never taken for a whole one. */
async function intoEmptyFolder(target: string, source: string, fill: (draft: string) => Promise<void>): Promise<void> {
  mkdirSync(target, { recursive: true });
  if (readdirSync(target).length > 0)
    throw new Error(`${target} is not empty. Name a new folder: nothing is overwritten.`);
  const draft = `${clusterOf(target)}.new`;
  try {
    await fill(draft);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    throw error;
  }
  await copyFile(passwordFileOf(source), passwordFileOf(target));
  chmodSync(passwordFileOf(target), 0o600);
  renameSync(draft, clusterOf(target));
}

/** A running server removes files at any time. Its log makes up for those. */
async function copyTree(from: string, to: string, except?: string): Promise<void> {
  const unlessGone = (error: NodeJS.ErrnoException): [] => {
    if (error.code !== "ENOENT") throw error;
    return [];
  };
  await mkdir(to, { mode: 0o700 });
  for (const entry of await readdir(from, { withFileTypes: true }).catch(unlessGone)) {
    const { name } = entry;
    if (name === except || transient.has(name) || name.startsWith("pgsql_tmp")) continue;
    if (keptEmpty.has(name)) await mkdir(join(to, name), { mode: 0o700 });
    else if (entry.isDirectory()) await copyTree(join(from, name), join(to, name));
    else await copyFile(join(from, name), join(to, name)).catch(unlessGone);
  }
}
