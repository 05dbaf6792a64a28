import type { Command } from "commander";
import { type DatabaseFlags, withDatabaseFlags } from "../locate-database.ts";
import { withStores } from "../stores.ts";

export function addMigrateCommand(program: Command): void {
  withDatabaseFlags(
    program.command("migrate").description("prepare or upgrade the database and the event store"),
  ).action((flags: DatabaseFlags) =>
    withStores(flags, async ({ migrated }) =>
      console.log(migrated.length === 0 ? "The stores are up to date." : `Applied ${migrated.join(", ")}.`),
    ),
  );
}
