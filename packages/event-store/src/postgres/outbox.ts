import { repeat } from "@eligo/background";
import { type Db, execute, inTransaction, plainArray, prepared } from "@eligo/database";
import { backlogIn } from "../backlog.ts";
import type { ChangeSource, StreamChange } from "../port.ts";

// The outbox has a row for each append. The process that appended projects those events itself and deletes the row.
// A follower takes the rows that are left over, because that process died, failed or fell behind.

const pollMs = 250;
const isLeftOver = "written_at < now() - interval '1 second'";
const eventsPerBatch = 2000;

const oldest = prepared(
  "oldest append",
  `select ${isLeftOver} as is_left_over from event_outbox order by position limit 1`,
);

/** Each follower holds a connection of `db` while it projects, so give it a pool that the projector does not need. */
export function postgresChanges(db: Db): ChangeSource {
  return {
    follow: (project, log) =>
      repeat("projection", pollMs, log, async () => {
        const [row] = await execute<{ is_left_over: boolean }>(db, oldest);
        return row?.is_left_over && projectBatch(db, project);
      }),

    backlog: () => backlogIn(db, "event_outbox"),
    isProjectedElsewhere: false,
  };
}

/** A lost deletion only repeats work, so it need not wait for the disk. A row that a follower has taken is left to it. */
const deletion = prepared(
  "delete from outbox",
  `
    with deleted as (
      delete from event_outbox
      where position = any(array(select position from event_outbox where position = any($1::int8[]) for update skip locked))
    )
    select set_config('synchronous_commit', 'off', true)`,
);

export async function deleteFromOutbox(db: Db, positions: readonly string[]): Promise<void> {
  if (positions.length > 0) await execute(db, deletion, [plainArray(positions)]);
}

const takeLeftOver = `
  with locked as (
    select position, events from event_outbox where ${isLeftOver} order by position limit 500 for update skip locked
  ), summed as (
    select position, sum(events) over (order by position) - events as earlier from locked
  ), taken as (
    delete from event_outbox where position = any(array(select position from summed where earlier < ${eventsPerBatch}))
    returning streams, versions
  )
  select unnest(streams) as stream, unnest(versions) as version from taken`;

/** The rows are locked, so other followers take other rows, and they come back if this one fails or dies. */
function projectBatch(db: Db, project: (changes: readonly StreamChange[]) => Promise<void>): Promise<boolean> {
  // The time-out cuts off a follower that froze.
  const settings = "set local synchronous_commit = off; set local idle_in_transaction_session_timeout = '60s'";
  return inTransaction(db, settings, async (tx) => {
    const changes = await execute<StreamChange>(tx, { text: takeLeftOver });
    if (changes.length > 0) await project(changes);
    return changes.length > 0;
  });
}
