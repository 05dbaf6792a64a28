import { join } from "node:path";
import { Processor, Work } from "@eligo/background";
import type { LoadgenOptions, Progress as Step } from "@eligo/loadgen";
import { neighbourKinds, presets, type Size, stageNames } from "@eligo/loadgen/choices";
import { type Command, InvalidArgumentError, Option } from "commander";
import { databaseNames } from "../locate-database.ts";
import { type Progress, progress } from "../progress.ts";
import { readSettings, settingsSchema } from "../settings.ts";
import { connectStores } from "../stores.ts";
import { table } from "../table.ts";
import { Teardown, withTeardown } from "../teardown.ts";

interface LoadgenFlags
  extends Partial<Size>,
    Pick<
      LoadgenOptions,
      "seed" | "everyoneActive" | "rate" | "neighbours" | "workers" | "out" | "stages" | "url" | "ingestUrl" | "dataDir"
    > {
  readonly preset: keyof typeof presets;
  readonly seconds?: number;
  readonly loadOnly?: boolean;
  readonly readModelOnly?: boolean;
  readonly compare?: string[];
  readonly ids: "short" | "long";
  readonly importRows?: number[];
  readonly against?: string;
  readonly againstDataDir?: string;
}

export function addLoadgenCommand(program: Command): void {
  program
    .command("loadgen")
    .description("generate a panel, load it, and benchmark it against other ways to count")
    .addOption(new Option("--preset <name>", "the panel's size").choices(Object.keys(presets)).default("smoke"))
    .option("--participants <number>", "another number of participants", wholeNumber(1000, 100_000_000))
    .option("--facts <number>", "another number of facts", wholeNumber(1, 1e12))
    .option("--seed <number>", "the same seed gives the same panel", wholeNumber(0, 2 ** 31 - 1), 1)
    .addOption(
      new Option("--ids <kind>", "long ones are 24 hexadecimal digits").choices(["short", "long"]).default("short"),
    )
    .option("--everyone-active", "put every participant inside the activity window (default: 40% of them)")
    .option("--data-dir <folder>", "keep the panel here, when DATABASE_URL is not set (default: a temporary folder)")
    .addOption(new Option("--load-only", "load the panel and stop").conflicts("stages"))
    .option("--read-model-only", "leave out the participants' events, to save disk")
    .option(
      "--stages <names>",
      `run only these, and merge them into the report: ${stageNames.join(", ")}`,
      listOf("stages", stageNames),
    )
    .option("--seconds <number>", "one stretch of traffic (default: 10, or 1 up to 10,000 participants)", seconds)
    .option("--rate <number>", "requests a second in the mixed stage", wholeNumber(1, 100_000), 5000)
    .addOption(
      new Option("--neighbours <kinds>", `the costly requests of that stage: ${neighbourKinds.join(", ")}`)
        .argParser(listOf("kinds", neighbourKinds))
        .default(neighbourKinds, "all"),
    )
    .option("--workers <number>", "query processes behind the one port", wholeNumber(1, 64), 1)
    .option("--import-rows <numbers>", "the import stage's sizes (default: 5% and 50% of the participants)", rowCounts)
    .addOption(
      new Option("--against <folder>", "take turns with the build in this folder, and compare").conflicts("url"),
    )
    .option("--against-data-dir <folder>", "keep that build's panel here (default: a temporary folder)")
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
  if (flags.againstDataDir && !flags.against) throw new Error("--against-data-dir needs --against.");
  if (flags.loadOnly && flags.against && !flags.againstDataDir)
    throw new Error("--load-only with --against needs --against-data-dir, or that panel would not be kept.");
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
    longIds: flags.ids === "long",
    importRows: flags.importRows ?? [20, 2].map((part) => Math.min(Math.ceil(size.participants / part), 1_000_000)),
    against: flags.against === undefined ? undefined : { folder: flags.against, dataDir: flags.againstDataDir },
    withEvents: !flags.readModelOnly,
    stages: flags.loadOnly ? [] : flags.stages,
    seconds: stretch,
    compare: flags.compare ?? [],
    databaseUrl: settings.DATABASE_URL,
    databaseName: databaseNames.own,
    key: settings.ELIGO_KEY ?? settings.ELIGO_ADMIN_KEY,
    command: [...tunedSettings(), "eligo", ...process.argv.slice(2)].join(" "),
    program: process.argv[1] as string,
    openCounter,
    onProgress: bars.show,
  };
  const { report, others } = await runLoadgen(options, teardown).finally(bars.stop);
  if (flags.loadOnly) return console.log("The panel is loaded.");
  console.log(`${reportText(report, others, table)}\nThe report is ${join(flags.out, "report.html")}.`);
  if (agreementOf(report).disagreements.length > 0) process.exitCode = 1;
}

/** The services inherit the user's settings, so the report must show any that are given. Keys and addresses stay out. */
function tunedSettings(): string[] {
  return Object.keys(settingsSchema.shape)
    .filter((name) => process.env[name] && !/_(KEY|URL)$/.test(name))
    .map((name) => `${name}=${process.env[name]}`);
}

function sizeOf({ preset, ...given }: LoadgenFlags): Size {
  const usual = presets[preset];
  const participants = given.participants ?? usual.participants;
  const facts = given.facts ?? (participants * usual.facts) / usual.participants;
  if (facts >= 10 * participants && facts <= 2000 * participants) return { participants, facts };
  throw new Error("A panel has from 10 to 2,000 facts a participant. Change --facts or --participants.");
}

/** The research service as `serve` wires it, asked directly. */
const openCounter: LoadgenOptions["openCounter"] = async (environment) => {
  const { openResearch } = await import("../threads/open-service.ts");
  const { Metrics } = await import("@eligo/http");
  const settings = readSettings(environment);
  const complain = (fields: object, message: string): void => console.error(message, fields);
  const log = { info: () => {}, warn: complain, error: complain };
  const teardown = new Teardown();
  const databaseUrl = settings.DATABASE_URL as string;
  const stores = await connectStores(settings, databaseUrl, teardown);
  const processor = new Processor("research");
  const shared = { settings, databaseUrl, stores, log, processor, clock: Date.now };
  const research = await openResearch({ ...shared, metrics: new Metrics(), listBytes: new Float64Array(1) }, teardown);
  teardown.add(research.close);
  return { count: (request) => research.jobs.count(request, new Work("")), close: () => teardown.run() };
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

function rowCounts(text: string): number[] {
  return text.split(",").map(wholeNumber(10, 4_000_000));
}

function seconds(text: string): number {
  if (Number(text) >= 0.1 && Number(text) <= 120) return Number(text);
  throw new InvalidArgumentError("Give a number from 0.1 to 120.");
}

function address(text: string): string {
  if (/^https?:\/\//.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError("Give an address such as http://127.0.0.1:7400.");
}

/** Reads names that are separated by commas, and gives each once, in the order of `known`. */
function listOf<Name extends string>(plural: string, known: readonly Name[]): (text: string) => Name[] {
  return (text) => {
    const given = new Set(text.split(",").map((name) => name.trim()));
    const names = known.filter((name) => given.has(name));
    if (names.length === given.size) return names;
    throw new InvalidArgumentError(`The ${plural} are ${known.join(", ")}.`);
  };
}
