import { existsSync, readdirSync, readFileSync } from "node:fs";
import { groupBy, sum } from "@eligo/schema";

// What Linux says about processes in /proc. Elsewhere nothing is known, and no figure is made up in its place.

export const canReadProcesses = existsSync("/proc/self/stat");

/** The kernel reports times in hundredths of a second, whatever its own timer's rate. */
const ticksPerSecond = 100;

interface Status {
  readonly pid: number;
  readonly parent: number;
  readonly ownTicks: number;
  /** Those of the children that have ended. */
  readonly childTicks: number;
}

/** Missing if the process has ended. */
export function readProcessFile(pid: number, name: string): string | undefined {
  try {
    return readFileSync(`/proc/${pid}/${name}`, "utf8");
  } catch {
    return undefined;
  }
}

export function statusOf(pid: number): Status | undefined {
  const line = readProcessFile(pid, "stat");
  if (!line) return undefined;
  // The name, in brackets, may hold spaces. The numbers are those of proc(5), where the field after the name is the third.
  const fields = line.slice(line.lastIndexOf(")") + 2).split(" ");
  const field = (number: number): number => Number(fields[number - 3]);
  return { pid, parent: field(4), ownTicks: field(14) + field(15), childTicks: field(16) + field(17) };
}

/** A process and all that descend from it, the root first. */
function treeOf(root: number): Status[] {
  if (!canReadProcesses) return [];
  const all = readdirSync("/proc").flatMap((name) => (/^\d+$/.test(name) ? (statusOf(Number(name)) ?? []) : []));
  const children = groupBy(all, ({ parent }) => parent);
  const tree = all.filter(({ pid }) => pid === root);
  for (const { pid } of tree) tree.push(...(children.get(pid) ?? []));
  return tree;
}

/** The processor time so far, user and system, of a process and its descendants, including those that have ended. */
export function processorSeconds(root: number): number | undefined {
  for (;;) {
    const before = statusOf(root);
    const tree = treeOf(root);
    if (!before || tree.length === 0) return undefined;
    // A child that ended during the reading may have been counted twice, or not at all.
    if (statusOf(root)?.childTicks === before.childTicks)
      return sum(tree.map(({ ownTicks, childTicks }) => ownTicks + childTicks)) / ticksPerSecond;
  }
}

/** The most bytes that a process, and each of its descendants, has had resident since it started. */
export function peakMemoryOf(root: number): number[] {
  return treeOf(root).flatMap(({ pid }) => {
    const peak = /VmHWM:\s*(\d+) kB/.exec(readProcessFile(pid, "status") ?? "")?.[1];
    return peak ? [Number(peak) * 1024] : [];
  });
}

/** Stops or continues a process and its descendants. The root comes first, so that it starts no child that is missed. */
export function signalTree(root: number, signal: "SIGSTOP" | "SIGCONT"): void {
  const deliver = (pid: number): void => {
    try {
      process.kill(pid, signal);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
    }
  };
  deliver(root);
  for (const { pid } of treeOf(root).slice(1)) deliver(pid);
}
