import { type Db, readSetting } from "@eligo/database";
import type { EventLog } from "@eligo/event-store";
import { EligoError } from "@eligo/schema";

export interface Stores {
  /** The primary. */
  readonly db: Db;
  readonly events: EventLog;
}

/** Refuses a request that a generated panel cannot serve if its events were left out. */
export async function requireEvents(db: Db, consequence: string): Promise<void> {
  if (!(await readSetting(db, "read-model-only"))) return;
  throw new EligoError("invalid_request", `This panel was loaded without its events, so ${consequence}.`, {
    hint: "Load it again without --read-model-only.",
  });
}
