import type { Db } from "@eligo/database";
import type { EventLog } from "@eligo/event-store";

export interface Stores {
  /** The primary. */
  readonly db: Db;
  readonly events: EventLog;
}
