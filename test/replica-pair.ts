import { appendFileSync, cpSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { clusterOf, openLocalPostgres } from "@eligo/local-postgres";
import { temporaryFolder } from "@eligo/test-support";

/** A primary and its streaming replica. The embedded Postgres has no pg_basebackup, so a stopped cluster is copied. */
export async function startReplicaPair() {
  const [primaryFolder, replicaFolder] = [temporaryFolder(), temporaryFolder()];
  const open = (folder) => openLocalPostgres(folder, { fsync: "off", shared_buffers: "32MB" });

  const original = await open(primaryFolder);
  await original.database("eligo");
  await original.close();
  cpSync(primaryFolder, replicaFolder, { recursive: true });

  const primary = await open(primaryFolder);
  const primaryUrl = await primary.database("eligo");
  writeFileSync(join(clusterOf(replicaFolder), "standby.signal"), "");
  appendFileSync(join(clusterOf(replicaFolder), "postgresql.auto.conf"), `primary_conninfo = '${primaryUrl}'\n`);
  const replica = await open(replicaFolder);

  return {
    primaryUrl,
    replicaUrl: await replica.database("eligo"),
    stopReplica: replica.close,
    async stop() {
      await replica.close();
      await primary.close();
      for (const folder of [primaryFolder, replicaFolder]) rmSync(folder, { recursive: true, force: true });
    },
  };
}
