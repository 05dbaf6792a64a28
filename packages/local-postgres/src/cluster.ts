import { randomBytes } from "node:crypto";
import {
  appendFileSync,
  chmodSync,
  chownSync,
  existsSync,
  lchownSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  statfsSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { totalmem } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isAlive, readIfPresent } from "./processes.ts";
import { runProgram, serverAccount } from "./programs.ts";

export const superuser = "eligo";

export const clusterOf = (folder: string): string => join(folder, "postgres");
export const passwordFileOf = (folder: string): string => join(folder, "password");

/** Built under another name and then renamed, so that an interrupted first start leaves no half-made cluster. */
export async function createCluster(folder: string): Promise<void> {
  const draft = `${clusterOf(folder)}.new`;
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft, { mode: 0o700 });
  writeFileSync(passwordFileOf(folder), randomBytes(24).toString("hex"), { mode: 0o600 });
  handOver(draft);
  handOver(passwordFileOf(folder));
  await runProgram("initdb", draft, [
    ...[`--username=${superuser}`, `--pwfile=${passwordFileOf(folder)}`, "--auth=scram-sha-256", "--encoding=UTF8"],
    ...["--locale=C", "--locale-provider=builtin", "--builtin-locale=C.UTF-8"],
  ]);
  renameSync(draft, clusterOf(folder));
}

/** The port of the folder's server, if that is running. */
export function runningPort(folder: string): number | undefined {
  const [pid, cluster, , port] = (readIfPresent(join(clusterOf(folder), "postmaster.pid")) ?? "").split("\n");
  // A copied folder carries the file of the server that it was copied from.
  const isOwn =
    cluster !== undefined && existsSync(cluster) && statSync(cluster).ino === statSync(clusterOf(folder)).ino;
  return isOwn && isAlive(Number(pid), "postgres") ? Number(port) : undefined;
}

export async function startServer(
  folder: string,
  settings: Readonly<Record<string, string>>,
  wantedPort?: number,
): Promise<number> {
  const cluster = clusterOf(folder);
  const log = join(cluster, "server.log");
  appendFileSync(log, "");
  chmodSync(cluster, 0o700);
  handOver(cluster);
  handOver(log);
  // The backends of a killed server take a moment to leave, and until then a new one refuses to start.
  for (let attempt = 1; ; attempt++) {
    const port = wantedPort ?? (await freePort());
    const options = Object.entries({ ...serverSettings(cluster), ...settings, port }).map(
      ([name, value]) => `-c ${name}=${value}`,
    );
    if (runningPort(folder) === undefined) rmSync(join(cluster, "postmaster.pid"), { force: true });
    try {
      await runProgram("pg_ctl", cluster, ["start", "--wait", "--timeout=600", "--log", log, "-o", options.join(" ")]);
      return port;
    } catch (cause) {
      const lastLines = (readIfPresent(log) ?? "").trim().split("\n").slice(-3).join("\n");
      if (attempt === 10)
        throw new Error(`The embedded Postgres did not start. ${log} ends with:\n${lastLines}`, { cause });
      await sleep(500);
    }
  }
}

export function stopServer(folder: string): Promise<void> {
  return runProgram("pg_ctl", clusterOf(folder), ["stop", "--wait", "--timeout=600", "--mode=fast"]);
}

function serverSettings(cluster: string): Record<string, string> {
  const megabytes = Math.min(totalmem(), process.constrainedMemory?.() || Infinity) / 2 ** 20;
  return {
    listen_addresses: "127.0.0.1",
    unix_socket_directories: "",
    shared_buffers: `${Math.round(Math.min(megabytes / 6, 4096))}MB`,
    effective_cache_size: `${Math.round(megabytes / 2)}MB`,
    maintenance_work_mem: `${Math.round(Math.min(megabytes / 16, 1024))}MB`,
    // A page is logged whole the first time that it changes after a checkpoint, which costs more than all else that an
    // event writes. So checkpoints are rare, as far as the disk has room for the log and a recovery takes only minutes.
    max_wal_size: `${Math.round(Math.min(Math.max(roomForLog(cluster) / 2 ** 20 / 5, 1024), 12_288))}MB`,
    checkpoint_timeout: "20min",
    max_connections: "200",
    random_page_cost: "1.1",
    jit: "off",
    // Containers often have only 64 MB in /dev/shm, which a parallel hash join outgrows.
    ...(process.platform === "linux" && { dynamic_shared_memory_type: "sysv" }),
    // Statements and error details hold participants' answers.
    log_min_error_statement: "panic",
    log_error_verbosity: "terse",
  };
}

/** The free bytes of the disk, and those that the log has already, since its files are used again. */
function roomForLog(cluster: string): number {
  const { bavail, bsize } = statfsSync(cluster);
  const log = join(cluster, "pg_wal");
  const sizeOf = (name: string): number => statSync(join(log, name), { throwIfNoEntry: false })?.size ?? 0;
  return readdirSync(log).reduce((bytes, name) => bytes + sizeOf(name), bavail * bsize);
}

/** Gives a file or a tree to the server's account, if this process is root and that account does not own it yet. */
function handOver(path: string): void {
  const account = serverAccount();
  const found = statSync(path);
  if (!account || found.uid === account.uid) return;
  const inside = found.isDirectory() ? readdirSync(path, { recursive: true, encoding: "utf8" }) : [];
  for (const name of inside) lchownSync(join(path, name), account.uid, account.gid);
  chownSync(path, account.uid, account.gid);
}

export function freePort(): Promise<number> {
  return new Promise((resolve, reject) => {
    const server = createServer().on("error", reject);
    server.listen(0, "127.0.0.1", () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}
