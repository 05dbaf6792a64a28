import { type Db, execute, prepared, rows, textArray, waitForReaders } from "@eligo/database";
import type { Changes } from "@eligo/schema";
import { sql } from "kysely";
import { type Names, termsNaming } from "./erased-names.ts";

const appending = prepared(
  "append to feed",
  `
    with head as (
      update feed_head set position = position + 1, previous_mark = mark, mark = gen_random_uuid() returning *
    )
    insert into feed (position, mark, previous_mark, created_ids, changes)
    select position, mark, previous_mark, $1::text[], $2 from head`,
);

/** Must be a transaction's last step: the head's row lock makes positions commit in order and without gaps. */
export async function appendToFeed(tx: Db, changes: Changes, createdIds: readonly string[] = []): Promise<void> {
  const entries = Object.entries(changes).filter(([, some]) => some.length > 0);
  if (entries.length === 0) return;
  await execute(tx, appending, [textArray(createdIds), JSON.stringify(Object.fromEntries(entries))]);
}

/** Takes an erased participant's id, numbers and dates out of the entries that are not trimmed yet. */
export async function scrubFeed(tx: Db, number: number, id: string): Promise<void> {
  await sql`update feed set created_ids = array_replace(created_ids, ${id}, null) where ${id} = any(created_ids)`.execute(
    tx,
  );
  const entries = await rows(
    tx,
    sql<{
      position: string;
      changes: string;
    }>`select position, changes from feed where strpos(changes, ${`[${number},[`}) > 0`,
  );
  for (const entry of entries) {
    const changes: Changes = JSON.parse(entry.changes);
    const measured = changes.measured?.map(([term, pairs]) => [term, pairs.filter(([owner]) => owner !== number)]);
    await sql`update feed set changes = ${JSON.stringify({ ...changes, measured })} where position = ${entry.position}`.execute(
      tx,
    );
  }
}

/**
 * Takes the names that went with an erased participant out of the entries. A reader may be left with that number in
 * such a set, which is harmless: the number is never visible again.
 */
export async function scrubNamesFromFeed(tx: Db, number: number, names: Names): Promise<void> {
  const terms = new Set(termsNaming(names));
  if (terms.size === 0) return;
  const filterIds = new Set(names.filterIds);
  const endings = Object.values(names)
    .flat()
    .map((name) => JSON.stringify(name).slice(1));
  const entries = await rows(
    tx,
    sql<{ position: string; changes: string }>`
      select position, changes from feed
      where exists (select from unnest(${endings}::text[]) as ending where strpos(changes, ending) > 0)`,
  );
  const scrub = (sets: Changes["added"]): Changes["added"] =>
    sets
      ?.map(([term, members]) => [term, terms.has(term) ? members.filter((one) => one !== number) : members] as const)
      .filter(([, members]) => members.length > 0);
  for (const entry of entries) {
    const changes: Changes = JSON.parse(entry.changes);
    const scrubbed: Changes = {
      ...changes,
      added: scrub(changes.added),
      removed: scrub(changes.removed),
      measured: changes.measured
        ?.map(([term, pairs]) => [term, terms.has(term) ? pairs.filter(([owner]) => owner !== number) : pairs] as const)
        .filter(([, pairs]) => pairs.length > 0),
      filters: changes.filters?.filter((filterId) => !filterIds.has(filterId)),
    };
    await sql`update feed set changes = ${JSON.stringify(scrubbed)} where position = ${entry.position}`.execute(tx);
  }
}

/** Makes every query process reload, and every cached count miss. */
export async function startNewEpoch(db: Db): Promise<void> {
  await db.updateTable("feed_head").set({ epoch: sql`gen_random_uuid()` }).execute();
  await waitForReaders(db);
}

export async function trimFeed(db: Db, retentionSeconds: number): Promise<void> {
  await sql`delete from feed where written_at < now() - make_interval(secs => ${retentionSeconds})`.execute(db);
}
