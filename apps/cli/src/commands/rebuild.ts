import type { RebuildReport } from "@eligo/ingest";
import type { Command } from "commander";
import { type DatabaseFlags, withDatabaseFlags } from "../locate-database.ts";
import { progress } from "../progress.ts";
import { countParticipants, withStores } from "../stores.ts";

interface RebuildFlags extends DatabaseFlags {
  readonly participant?: string;
  readonly check?: boolean;
  readonly json?: boolean;
}

export function addRebuildCommand(program: Command): void {
  withDatabaseFlags(
    program.command("rebuild").description("replay the events into the read model, also while the service runs"),
  )
    .option("--participant <id>", "only this participant")
    .option("--check", "change nothing, and exit with 1 if anything differs")
    .option("--json", "print the report as JSON")
    .action((flags: RebuildFlags) =>
      withStores(flags, async (stores) => {
        const { rebuild } = await import("@eligo/ingest");
        const inFlightSince = Date.now() - (await stores.changes.backlog()).seconds * 1000 - 1000;
        const bar = progress(flags.check ? "Checking" : "Rebuilding", await countParticipants(stores));
        const options = { participantId: flags.participant, check: flags.check, inFlightSince, onProgress: bar.update };
        const report = await rebuild(stores, options).finally(bar.stop);
        console.log(flags.json ? JSON.stringify(report) : describe(report, flags.check));
        if (flags.check ? report.differences > 0 : report.failures > 0) process.exitCode = 1;
      }),
    );
}

function describe({ participants, resumed, differences, examples, failures }: RebuildReport, check = false): string {
  const outcome =
    differences === 0
      ? "no differences."
      : `${differences} differences${check ? "" : `, ${differences - failures} repaired`}:`;
  const summary = `${check ? "Checked" : "Rebuilt"} ${participants} participants${resumed ? ", resuming an earlier run" : ""}: ${outcome}`;
  return [
    summary,
    ...examples.map((example) => `  ${example}`),
    ...(differences > examples.length ? ["  and more"] : []),
  ].join("\n");
}
