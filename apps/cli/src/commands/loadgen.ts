import { join } from "node:path";
import type { LoadgenOptions, Progress as Step } from "@eligo/loadgen";
import { presets, type Size, type StageName, stageNames } from "@eligo/loadgen/choices";
import { type Command, InvalidArgumentError, Option } from "commander";
import { databaseNames } from "../locate-database.ts";
import { type Progress, progress } from "../progress.ts";
import { readSettings } from "../settings.ts";
import { table } from "../table.ts";
import { Teardown, withTeardown } from "../teardown.ts";

interface LoadgenFlags
  extends Partial<Size>,
    Pick<LoadgenOptions, "seed" | "rate" | "out" | "stages" | "url" | "ingestUrl" | "dataDir"> {
  readonly preset: keyof typeof presets;
  readonly seconds?: number;
  readonly loadOnly?: boolean;
  readonly readModelOnly?: boolean;
  readonly compare?: string[];
}

export function addLoadgenCommand(program: Command): void {
  program
    .command("loadgen")
    .description("generate a panel, load it, and benchmark it against other ways to count")
    .addOption(new Option("--preset <name>", "the panel's size").choices(Object.keys(presets)).default("smoke"))
    .option("--participants <number>", "another number of participants", wholeNumber(1000, 100_000_000))
    .option("--facts <number>", "another number of facts", wholeNumber(1, 1e12))
    .option("--seed <number>", "the same seed gives the same panel", wholeNumber(0, 2 ** 31 - 1), 1)
    .option("--data-dir <folder>", "keep the panel here, when DATABASE_URL is not set (default: a temporary folder)")
    .addOption(new Option("--load-only", "load the panel and stop").conflicts("stages"))
    .option("--read-model-only", "leave out the participants' events, to save disk")
    .option("--stages <names>", `run only these, and merge them into the report: ${stageNames.join(", ")}`, stageList)
    .option("--seconds <number>", "one stretch of traffic (default: 10, or 1 up to 10,000 participants)", seconds)
    .option("--rate <number>", "requests a second in the mixed stage", wholeNumber(1, 100_000), 5000)
    .addOption(
      new Option("--url <address>", "drive a running service that holds the panel")
        .argParser(address)
        .conflicts(["dataDir", "loadOnly", "readModelOnly"]),
    )
    .option("--ingest-url <address>", "where that service takes events, if elsewhere", address)
    .option("--out <folder>", "where the report goes", "loadgen-report")
    .option("--compare <folders...>", "show these reports, of other sizes, beside this one")
    .action((flags: LoadgenFlags) => withTeardown((teardown) => loadgen(flags, teardown)));
}

async function loadgen(flags: LoadgenFlags, teardown: Teardown): Promise<void> {
  const settings = readSettings(process.env);
  if (flags.ingestUrl && !flags.url) throw new Error("--ingest-url needs --url.");
  if (flags.dataDir && settings.DATABASE_URL) throw new Error("Give either --data-dir or DATABASE_URL, not both.");
  if (flags.loadOnly && !flags.dataDir && !settings.DATABASE_URL) {
    throw new Error("--load-only needs --data-dir or DATABASE_URL, or the panel would not be kept.");
  }
  const size = sizeOf(flags);
  const stretch = flags.seconds ?? (size.participants <= 10_000 ? 1 : 10);
  if (flags.rate * stretch > 1_000_000) {
    throw new Error("Requests are made ahead of time, so --rate times --seconds may be 1,000,000 at most.");
  }
  const { agreementOf, reportText, runLoadgen } = await import("@eligo/loadgen");
  const bars = stepBars();
  const options: LoadgenOptions = {
    ...flags,
    size,
    withEvents: !flags.readModelOnly,
    stages: flags.loadOnly ? [] : flags.stages,
    seconds: stretch,
    compare: flags.compare ?? [],
    databaseUrl: settings.DATABASE_URL,
    databaseName: databaseNames.own,
    key: settings.ELIGO_KEY ?? settings.ELIGO_ADMIN_KEY,
    command: ["eligo", ...process.argv.slice(2)].join(" "),
    program: process.argv[1] as string,
    openCounter,
    onProgress: bars.show,
  };
  const { report, others } = await runLoadgen(options, teardown).finally(bars.stop);
  if (flags.loadOnly) return console.log("The panel is loaded.");
  console.log(`${reportText(report, others, table)}\nThe report is ${join(flags.out, "report.html")}.`);
  if (agreementOf(report).disagreements.length > 0) process.exitCode = 1;
}

function sizeOf({ preset, ...given }: LoadgenFlags): Size {
  const usual = presets[preset];
  const participants = given.participants ?? usual.participants;
  const facts = given.facts ?? (participants * usual.facts) / usual.participants;
  if (facts >= 10 * participants && facts <= 2000 * participants) return { participants, facts };
  throw new Error("A panel has from 10 to 2,000 facts a participant. Change --facts or --participants.");
}

/** The query service as `serve` wires it, asked directly. */
const openCounter: LoadgenOptions["openCounter"] = async (environment) => {
  const { start } = await import("../start.ts");
  const settings = readSettings(environment);
  const complain = (fields: object, message: string): void => console.error(message, fields);
  const log = { info: () => {}, warn: complain, error: complain };
  const teardown = new Teardown();
  const where = { databaseUrl: settings.DATABASE_URL as string, host: "127.0.0.1", port: 0 };
  const { query } = await start({ ...where, settings, role: "query", clock: Date.now, log }, teardown);
  if (!query) throw new Error("The query service did not start.");
  return { count: (request) => query.counter.count(request), close: () => teardown.run() };
};

/** A bar for each step that can tell how far it is, and a line for each that cannot. */
function stepBars(): { show(step: Step): void; stop(): void } {
  let current: { step: string; bar: Progress } | undefined;
  return {
    show({ step, done, total }) {
      if (step !== current?.step) {
        current?.bar.stop();
        current = { step, bar: progress(step) };
      }
      if (total === 0) console.error(step);
      else current.bar.update(done, total);
    },
    stop: () => current?.bar.stop(),
  };
}

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    const number = /^\d[\d_,]*(e\d+)?$/.test(text) ? Number(text.replace(/[_,]/g, "")) : Number.NaN;
    if (number >= least && number <= most) return number;
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

function seconds(text: string): number {
  if (Number(text) >= 0.1 && Number(text) <= 120) return Number(text);
  throw new InvalidArgumentError("Give a number from 0.1 to 120.");
}

function address(text: string): string {
  if (/^https?:\/\//.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError("Give an address such as http://127.0.0.1:7400.");
}

function stageList(text: string): StageName[] {
  return text.split(",").map((name) => {
    const stage = stageNames.find((known) => known === name.trim());
    if (stage) return stage;
    throw new InvalidArgumentError(`The stages are ${stageNames.join(", ")}.`);
  });
}
