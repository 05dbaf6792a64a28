import type { PromotionReport } from "@eligo/ingest";
import { type Command, Option } from "commander";
import { type DatabaseFlags, withDatabaseFlags } from "../locate-database.ts";
import { progress } from "../progress.ts";
import { countParticipants, withStores } from "../stores.ts";
import { table } from "../table.ts";

interface PromoteFlags extends DatabaseFlags {
  readonly replace?: string;
  readonly remove?: boolean;
  readonly json?: boolean;
}

export function addPromoteCommand(program: Command): void {
  withDatabaseFlags(
    program.command("promote").description("show the most used filters, or move one into or out of a promoted column"),
  )
    .argument("[filter-id]", "the filter to move; without it, nothing changes")
    .option("--replace <filter-id>", "the promoted filter whose column it takes")
    .addOption(new Option("--remove", "move it out instead").conflicts("replace"))
    .option("--json", "print the report as JSON")
    .action((filterId: string | undefined, flags: PromoteFlags) => {
      if (filterId === undefined && (flags.remove || flags.replace)) throw new Error("Name the filter to move.");
      return withStores(flags, async (stores) => {
        const { demote, promote, promotionReport } = await import("@eligo/ingest");
        if (filterId !== undefined && flags.remove)
          console.error(`${filterId} has left ${await demote(stores.db, filterId)}.`);
        else if (filterId !== undefined) {
          const bar = progress("Filling the column", await countParticipants(stores));
          const column = await promote(stores.db, filterId, { replace: flags.replace, onProgress: bar.update }).finally(
            bar.stop,
          );
          console.error(`${filterId} is in ${column}.`);
        }
        const report = await promotionReport(stores.db);
        console.log(flags.json ? JSON.stringify(report) : describe(report));
      });
    });
}

function describe({ columns, mostUsed }: PromotionReport): string {
  const promoted = columns.map(({ column, filterId, ready, uses }) => [
    column,
    filterId ?? "(free)",
    String(uses),
    filterId && !ready ? "unfinished: promote it again" : "",
  ]);
  const used = mostUsed.map(({ filterId, uses, column }) => [filterId, String(uses), column ?? "not promoted"]);
  const usage =
    used.length === 0
      ? "No audience has named a question in the last 30 days."
      : table([["most used", "uses in 30 days", "column"], ...used]);
  return `${table([["column", "filter", "uses in 30 days", ""], ...promoted])}\n\n${usage}`;
}
