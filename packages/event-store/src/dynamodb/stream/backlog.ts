import { type Db, rows } from "@eligo/database";
import { sql } from "kysely";
import type { StreamChange } from "../../port.ts";
import { isStored, type Marked, writeCommits } from "../store/commit.ts";
import type { Write } from "../store/index.ts";
import { inParallel } from "../store/requests.ts";
import type { Table } from "../table.ts";
import { requestCatchUp } from "./leases.ts";
import { surelyKept } from "./shards.ts";

// A stream cannot say how much of it is unread, and a projector that is down says nothing at all. So writers note a
// sample of their commits in Postgres, and whoever projects a commit strikes it off.

const sampleEveryMs = 100;

export function sampledWrites(table: Table, db: Db): Write {
  let unsampled = 0;
  let sampledAt = -Infinity;
  return async (commits) => {
    for (const { events } of commits) unsampled += events.length;
    const commit = commits.find(({ events }) => events.length > 0);
    if (!commit || performance.now() - sampledAt < sampleEveryMs) return writeCommits(table, commits);

    const events = unsampled;
    [unsampled, sampledAt] = [0, performance.now()];
    // Before the write, or the projector could come by first and the sample would stay for ever.
    await sql`
      insert into backlog_sample (mark, stream, version, events)
      values (${commit.mark}, ${commit.stream}, ${commit.version}, ${events})`.execute(db);
    const stored = await writeCommits(table, commits);
    if (!stored) await dropSample(db, commit);
    return stored;
  };
}

export async function strikeOff(db: Db, projected: readonly StreamChange[]): Promise<void> {
  await sql`
    delete from backlog_sample as sample
    using json_to_recordset(${JSON.stringify(projected)}) as projected (stream text, version int4)
    where sample.stream = projected.stream and sample.version <= projected.version`.execute(db);
}

/** Drops the samples of writes that never happened, and catches up if a real one may have outlived its record. */
export async function reviewSamples(table: Table, db: Db): Promise<void> {
  const oldest = await rows(
    db,
    sql<Marked & { expired: boolean }>`
      select mark, stream, version, written_at < now() - ${surelyKept} as expired from backlog_sample
      where written_at < now() - interval '30 seconds' order by written_at limit 200`,
  );
  await inParallel(oldest, async (sample) => {
    if (!(await isStored(table, sample))) await dropSample(db, sample);
    else if (sample.expired) await requestCatchUp(db, { unlessRunning: true });
  });
}

async function dropSample(db: Db, { mark }: Marked): Promise<void> {
  await sql`delete from backlog_sample where mark = ${mark}`.execute(db);
}
