import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { freePort } from "@eligo/local-postgres";
import { type Api, apiAt } from "./api.ts";

const bin = fileURLToPath(new URL("../../../bin/eligo.js", import.meta.url));

type Environment = Readonly<Record<string, string | undefined>>;

export interface Finished {
  readonly code: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface Running {
  readonly child: ChildProcess;
  readonly finished: Promise<Finished>;
  output(): string;
  stop(signal?: NodeJS.Signals): Promise<Finished>;
}

/** Starts the built `eligo` command. The developer's own Eligo and AWS settings do not reach it. */
export function spawnEligo(args: readonly string[], environment: Environment = {}): Running {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(ELIGO_|AWS_|DATABASE_URL|REDIS_URL)/.test(name));
  const env = { ...Object.fromEntries(inherited), AWS_EC2_METADATA_DISABLED: "true", ...environment };
  const child = spawn(process.execPath, [bin, ...args], { env, timeout: 600_000, killSignal: "SIGKILL" });
  const printed = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      printed[name] += text;
    });
  }
  const finished = once(child, "close").then(([code]) => ({ code, ...printed }));
  return {
    child,
    finished,
    output: () => printed.stdout + printed.stderr,
    stop(signal = "SIGTERM") {
      child.kill(signal);
      return finished;
    },
  };
}

export function runEligo(args: readonly string[], environment?: Environment): Promise<Finished> {
  return spawnEligo(args, environment).finished;
}

/** Runs `eligo serve` on a free port, and waits until it is ready. */
export async function serveEligo(args: readonly string[], environment?: Environment): Promise<Running & Api> {
  const port = await freePort();
  const running = spawnEligo(["serve", "--port", String(port), ...args], environment);
  const api = apiAt(`http://127.0.0.1:${port}`);
  const deadline = Date.now() + 120_000;
  while ((await api.send("GET", "/readyz").catch(() => undefined))?.status !== 200) {
    if (running.child.exitCode !== null || Date.now() > deadline) {
      await running.stop("SIGKILL");
      throw new Error(`eligo serve did not get ready:\n${running.output()}`);
    }
    await sleep(50);
  }
  return { ...running, ...api };
}
