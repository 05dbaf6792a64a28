import type { Db } from "@eligo/database";
import type { ChangeSource } from "@eligo/event-store";
import { gauge, type Metrics } from "@eligo/http";
import { countSetAside } from "./set-aside.ts";
import { longestTransaction } from "./transaction.ts";

export function addProjectionMetrics(metrics: Metrics, db: Db, source: ChangeSource): void {
  const add = (name: string, help: string, read: () => Promise<number>): void =>
    gauge(metrics, `eligo_projection_${name}`, help, read);
  add("lag_seconds", "Age of the oldest event not yet projected", async () => (await source.backlog()).seconds);
  add("backlog_events", "Events not yet projected", async () => (await source.backlog()).events);
  add("set_aside", "Participants, questions and studies whose projection keeps failing", () => countSetAside(db));
  add("stuck", "1 while a write to the read model has been running for five seconds or more", async () =>
    Number((await longestTransaction(db)).isStuck),
  );
}
