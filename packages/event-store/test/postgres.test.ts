import { connect } from "@eligo/database";
import { createDatabase } from "@eligo/test-support";
import { onTestFinished } from "vitest";
import { postgresChanges, postgresEventStore } from "../src/index.ts";
import { eventStoreContract } from "./contract.ts";

eventStoreContract("the Postgres event store", async () => {
  const database = connect(await createDatabase());
  onTestFinished(database.close);
  return { store: postgresEventStore(database.db), changes: postgresChanges(database.db) };
});
