import type { Db } from "@eligo/database";
import type { Changes } from "@eligo/schema";
import { sql } from "kysely";

/** Must be a transaction's last step: the head's row lock makes positions commit in order and without gaps. */
export async function appendToFeed(tx: Db, changes: Changes, createdIds: readonly string[] = []): Promise<void> {
  const entries = Object.entries(changes).filter(([, some]) => some.length > 0);
  if (entries.length === 0) return;
  await sql`
    with head as (
      update feed_head set position = position + 1, previous_mark = mark, mark = gen_random_uuid() returning *
    )
    insert into feed (position, mark, previous_mark, created_ids, changes)
    select position, mark, previous_mark, ${createdIds}, ${JSON.stringify(Object.fromEntries(entries))} from head`.execute(
    tx,
  );
}

/** Makes every query process reload, and every cached count miss. */
export async function startNewEpoch(db: Db): Promise<void> {
  await sql`update feed_head set epoch = gen_random_uuid()`.execute(db);
}

export async function trimFeed(db: Db, retentionSeconds: number): Promise<void> {
  await sql`delete from feed where written_at < now() - make_interval(secs => ${retentionSeconds})`.execute(db);
}
