import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort } from "@eligo/local-postgres";
import type { NextKey } from "../traffic/callers.ts";
import { Endpoint } from "../traffic/endpoint.ts";

const readyWithinMs = 300_000;

export interface ServiceOptions {
  /** The script that runs `eligo`. */
  readonly program: string;
  /** Further options of `eligo serve`. */
  readonly args?: readonly string[];
  readonly environment: NodeJS.ProcessEnv;
  readonly nextKey?: NextKey;
  /** The log goes to a file in this folder, so that writing it costs the service what it would cost a user's. */
  readonly logFolder: string;
}

export interface Service {
  readonly endpoint: Endpoint;
  readonly pid: number;
  stop(): Promise<void>;
}

/** The user's settings, but for those that would take the service away from the panel or leave a key in it. */
export function environmentFor(databaseUrl = ""): NodeJS.ProcessEnv {
  const stores = {
    DATABASE_URL: databaseUrl,
    ELIGO_EVENT_STORE: "postgres",
    ELIGO_READ_DATABASE_URL: "",
    REDIS_URL: "",
  };
  return { ...process.env, ...stores, ELIGO_ENGINE: "auto", ELIGO_ADMIN_KEY: "" };
}

/**
 * Runs `eligo serve` in a process of its own, on loopback, and waits until it is ready. `onStart` is told before the
 * wait, so that an interrupted run can stop it.
 */
export async function startService(options: ServiceOptions, onStart: (service: Service) => void): Promise<Service> {
  const { program, args = [], environment, nextKey, logFolder } = options;
  const port = await freePort();
  const logFile = join(logFolder, `${port}.log`);
  const log = openSync(logFile, "w");
  const command = [program, "serve", "--host", "127.0.0.1", "--port", String(port), ...args];
  const child = spawn(process.execPath, command, { env: environment, stdio: ["ignore", "ignore", log] });
  closeSync(log);
  const closed = once(child, "close").catch(() => {});
  const service: Service = {
    endpoint: new Endpoint(`http://127.0.0.1:${port}`, nextKey),
    pid: child.pid as number,
    async stop() {
      child.kill();
      await closed;
    },
  };
  onStart(service);

  const deadline = Date.now() + readyWithinMs;
  while (!(await service.endpoint.call("/readyz").catch(() => false))) {
    if (child.exitCode !== null || child.signalCode || Date.now() > deadline) {
      await service.stop();
      const complaints = (await readFile(logFile, "utf8")).slice(-2000);
      throw new Error(`eligo serve did not get ready. ${complaints}`);
    }
    await sleep(25);
  }
  return service;
}
