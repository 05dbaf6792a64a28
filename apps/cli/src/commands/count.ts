import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import type { Audience } from "@eligo/client";
import { decodeText, EligoError } from "@eligo/schema";
import { type Command, InvalidArgumentError, Option } from "commander";
import { clientFor, type RemoteFlags, withRemoteFlags } from "../remote.ts";

interface CountFlags extends RemoteFlags {
  readonly engine?: "auto" | "bitmap" | "sql";
  readonly activeWithinDays?: number | "none";
  readonly fresh?: boolean;
}

export function addCountCommand(program: Command): void {
  withRemoteFlags(program.command("count").description("count an audience"))
    .argument("<audience-file>", "JSON: a request for /v1/count, or just its criteria; - is standard input")
    .addOption(new Option("--engine <engine>").choices(["auto", "bitmap", "sql"]))
    .option("--active-within-days <days>", 'the activity window, or "none"', parseWindow)
    .option("--fresh", "skip the cache")
    .action(count);
}

function parseWindow(text: string): number | "none" {
  if (text === "none" || /^\d+$/.test(text)) return text === "none" ? text : Number(text);
  throw new InvalidArgumentError('Give a whole number of days, or "none".');
}

async function count(path: string, flags: CountFlags): Promise<void> {
  const { criteria, ...options } = await readRequest(path);
  const { engine, fresh, activeWithinDays: days } = flags;
  const overrides = {
    ...(engine && { engine }),
    ...(fresh && { fresh }),
    ...(days !== undefined && { activeWithinDays: days === "none" ? null : days }),
  };
  const reply = await clientFor(flags).count(criteria, { ...options, ...overrides });
  if (flags.json) return console.log(JSON.stringify(reply));
  console.log(reply.count ?? "Too few to show with this key.");
  const window =
    reply.activeWithinDays === null ? "no activity window" : `active in the last ${reply.activeWithinDays} days`;
  for (const remark of [`(${window}; engine: ${reply.engine})`, ...reply.warnings]) console.error(remark);
}

async function readRequest(path: string): Promise<{ criteria: Audience }> {
  const bytes = await (path === "-" ? buffer(process.stdin) : readFile(path));
  try {
    const json = JSON.parse(decodeText(bytes));
    return json?.type === undefined && json?.criteria !== undefined ? json : { criteria: json };
  } catch (error) {
    throw new EligoError("invalid_file", `${path} is not JSON in UTF-8 or UTF-16: ${(error as Error).message}`);
  }
}
