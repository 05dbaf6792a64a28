import { EligoClient } from "@eligo/client";
import type { Command } from "commander";
import { readSettings } from "./settings.ts";

export interface RemoteFlags {
  readonly url?: string;
  readonly key?: string;
  readonly json?: boolean;
}

/** For the commands that talk to a running service. */
export function withRemoteFlags(command: Command): Command {
  return command
    .option("--url <address>", "the service (default: ELIGO_URL, or http://127.0.0.1:7400)")
    .option("--key <key>", "an access key (default: ELIGO_KEY, which keeps it out of the process list)")
    .option("--json", "print the API's answer");
}

export function clientFor({ url, key }: RemoteFlags): EligoClient {
  const settings = readSettings(process.env);
  return new EligoClient({
    url: url ?? settings.ELIGO_URL,
    key: key ?? settings.ELIGO_KEY ?? settings.ELIGO_ADMIN_KEY,
  });
}
