import { existsSync, linkSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export function readIfPresent(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}

/** Where /proc can tell, a zombie is dead, and so is a process whose id went to a program of another name. */
export function isAlive(pid: number, name?: string): boolean {
  if (!(pid > 0)) return false;
  if (existsSync("/proc/self/stat")) {
    const [, command, state] = /\((.*)\) (.)/s.exec(readIfPresent(`/proc/${pid}/stat`) ?? "") ?? [];
    return state !== undefined && state !== "Z" && (name === undefined || command === name);
  }
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

const heldLocks = new Set<string>();

/** Runs `work` while no other process starts or stops this folder's server. A dead holder's lock is taken over. */
export async function withFolderLock<Result>(folder: string, work: () => Promise<Result>): Promise<Result> {
  const lock = join(folder, "lock");
  const deadline = Date.now() + 600_000;
  while (!tryLock(lock)) {
    const holder = readIfPresent(lock);
    // A restarted container gets the same process id as the one that was killed.
    const isHeld = Number(holder) === process.pid ? heldLocks.has(lock) : isAlive(Number(holder));
    if (holder !== undefined && !isHeld) rmSync(lock, { force: true });
    else if (Date.now() > deadline)
      throw new Error(`Process ${holder} holds ${lock}. If it is not Eligo, delete that file.`);
    else await sleep(50);
  }
  heldLocks.add(lock);
  try {
    return await work();
  } finally {
    heldLocks.delete(lock);
    rmSync(lock, { force: true });
  }
}

/** A hard link appears at once with its content, so a lock is never seen empty. */
function tryLock(lock: string): boolean {
  const draft = `${lock}.${process.pid}`;
  writeFileSync(draft, String(process.pid));
  try {
    linkSync(draft, lock);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    return false;
  } finally {
    rmSync(draft);
  }
}

let registrations = 0;

/** Notes that this process uses the folder's server. The returned function takes the note back. */
export function registerUser(folder: string): () => void {
  mkdirSync(join(folder, "users"), { recursive: true });
  const note = join(folder, "users", `${process.pid}.${registrations++}`);
  writeFileSync(note, "");
  return () => rmSync(note, { force: true });
}

export function hasUsers(folder: string): boolean {
  const users = join(folder, "users");
  for (const note of readdirSync(users)) if (!isAlive(Number.parseInt(note, 10))) rmSync(join(users, note));
  return readdirSync(users).length > 0;
}
