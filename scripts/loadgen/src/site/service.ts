import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort } from "@eligo/local-postgres";
import { Endpoint } from "../traffic/endpoint.ts";
import type { Cleanup } from "./cleanup.ts";

const readyWithinMs = 300_000;

export type Role = "query" | "ingest";

export interface ServiceOptions {
  /** The script that runs `eligo`. */
  readonly program: string;
  readonly role: Role;
  readonly databaseUrl: string;
  readonly key?: string;
}

export interface Service {
  readonly endpoint: Endpoint;
  stop(): Promise<void>;
}

/** Runs `eligo serve` in a process of its own, on loopback, and waits until it is ready. */
export async function startService(
  { program, role, databaseUrl, key }: ServiceOptions,
  cleanup: Cleanup,
): Promise<Service> {
  const port = await freePort();
  const env = { ...process.env, DATABASE_URL: databaseUrl, REDIS_URL: undefined };
  const args = [program, "serve", "--role", role, "--host", "127.0.0.1", "--port", String(port)];
  const child = spawn(process.execPath, args, { env, stdio: ["ignore", "ignore", "pipe"] });
  let complaints = "";
  child.stderr.on("data", (text) => {
    complaints = (complaints + text).slice(-2000);
  });
  const closed = once(child, "close").catch(() => {});
  const stop = cleanup.add(() => {
    child.kill();
    return closed;
  });

  const endpoint = new Endpoint(`http://127.0.0.1:${port}`, key);
  const deadline = Date.now() + readyWithinMs;
  while (!(await endpoint.call("/readyz").catch(() => false))) {
    if (child.exitCode !== null || child.signalCode || Date.now() > deadline) {
      await stop();
      throw new Error(`eligo serve --role ${role} did not get ready. ${complaints}`);
    }
    await sleep(25);
  }
  return { endpoint, stop };
}
