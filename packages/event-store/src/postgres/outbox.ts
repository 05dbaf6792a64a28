import { type Db, repeat, rows } from "@eligo/database";
import { sql } from "kysely";
import { backlogIn } from "../backlog.ts";
import type { ChangeSource, StreamChange } from "../port.ts";

const batchSize = 1000;

/** Events gather for this long, since one larger transaction costs far less than several small ones. */
const pollMs = 100;

/** Each follower holds a connection of `db` while it projects, so give it a pool that the projector does not need. */
export function postgresChanges(db: Db): ChangeSource {
  return {
    follow: (project, log) =>
      repeat("projection", pollMs, log, async () => {
        const waiting = await rows(db, sql`select from event_outbox order by position limit 1`);
        return waiting.length > 0 && projectBatch(db, project);
      }),

    backlog: () => backlogIn(db, "event_outbox"),
  };
}

/** The rows are locked, so other followers take other rows, and they come back if this one fails or dies. */
function projectBatch(db: Db, project: (changes: readonly StreamChange[]) => Promise<void>): Promise<boolean> {
  return db.transaction().execute(async (tx) => {
    // A lost deletion only repeats work, so this commit need not wait for the disk. A frozen follower is cut off.
    await sql`set local synchronous_commit = off; set local idle_in_transaction_session_timeout = '60s'`.execute(tx);
    const changes = await rows(
      tx,
      sql<StreamChange>`
        delete from event_outbox
        where position = any(array(select position from event_outbox order by position limit ${batchSize} for update skip locked))
        returning stream, version`,
    );
    if (changes.length > 0) await project(changes);
    return changes.length === batchSize;
  });
}
