import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort } from "@eligo/local-postgres";
import { Endpoint } from "../traffic/endpoint.ts";
import type { Teardown } from "./teardown.ts";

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

/** The user's settings, but for those that would take the service away from the panel or hold it back. */
export function environmentFor(databaseUrl: string): NodeJS.ProcessEnv {
  const stores = {
    DATABASE_URL: databaseUrl,
    ELIGO_EVENT_STORE: "postgres",
    ELIGO_READ_DATABASE_URL: "",
    REDIS_URL: "",
  };
  return { ...process.env, ...stores, ELIGO_ENGINE: "auto", ELIGO_RATE_LIMIT: "0", ELIGO_LOG_LEVEL: "warn" };
}

/** Runs `eligo serve` in a process of its own, on loopback, and waits until it is ready. */
export async function startService(
  { program, role, databaseUrl, key }: ServiceOptions,
  teardown: Teardown,
): Promise<Service> {
  const port = await freePort();
  const env = environmentFor(databaseUrl);
  const args = [program, "serve", "--role", role, "--host", "127.0.0.1", "--port", String(port)];
  const child = spawn(process.execPath, args, { env, stdio: ["ignore", "ignore", "pipe"] });
  let complaints = "";
  child.stderr.on("data", (text) => {
    complaints = (complaints + text).slice(-2000);
  });
  const closed = once(child, "close").catch(() => {});
  const stop = async (): Promise<void> => {
    child.kill();
    await closed;
  };
  teardown.add(stop);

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
