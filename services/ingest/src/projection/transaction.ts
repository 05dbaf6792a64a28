import { type Db, errorCode, execute, inTransaction } from "@eligo/database";

/** Any fixed numbers: they only have to differ from other programs' advisory locks in the same database. */
const projectionLock = 0x656c69676f;
const packingLock = projectionLock + 1;
export const criteriaLock = projectionLock + 2;

/** A deadlock, or two projectors that created the same participant. */
const lostRaces = new Set(["40P01", "23505"]);

export interface TransactionOptions {
  /** Waits for every projection and packing in flight and holds off the next, on all processes. */
  readonly exclusive?: boolean;
  /** Does all the work and keeps none of it. */
  readonly dryRun?: boolean;
  /** Every statement finds its rows by key, so its plan may be kept, however small the tables were when it was made. */
  readonly byKey?: boolean;
}

const byKeySettings = `
  set local plan_cache_mode = force_generic_plan;
  set local enable_seqscan = off; set local enable_hashjoin = off; set local enable_mergejoin = off;`;

/** Every write to the read model runs in one of these. */
export async function projecting<Result>(
  db: Db,
  options: TransactionOptions,
  work: (tx: Db) => Promise<Result>,
): Promise<Result> {
  // The time-out frees the locks of a process that froze in the middle.
  const prelude = `
    set local jit = off;
    set local idle_in_transaction_session_timeout = '30s';
    ${options.byKey ? byKeySettings : ""}
    select pg_advisory_xact_lock${options.exclusive ? "" : "_shared"}(${projectionLock});
    ${options.dryRun ? "savepoint dry_run" : ""}`;
  for (let attempt = 1; ; attempt++) {
    try {
      return await inTransaction(db, prelude, async (tx) => {
        const result = await work(tx);
        if (options.dryRun) await execute(tx, { text: "rollback to dry_run" });
        return result;
      });
    } catch (error) {
      if (attempt === 5 || !lostRaces.has(errorCode(error))) throw error;
    }
  }
}

/** Makes this transaction the only one that is packing, once the one before it has ended. */
export async function lockForPacking(tx: Db): Promise<void> {
  await execute(tx, { text: `select pg_advisory_xact_lock(${packingLock})` });
}

/** The same, unless another is packing. Says whether it took the lock. */
export async function tryLockForPacking(tx: Db): Promise<boolean> {
  const [row] = await execute<{ locked: boolean }>(tx, {
    text: `select pg_try_advisory_xact_lock(${packingLock}) as locked`,
  });
  return row?.locked ?? false;
}

/** A transaction takes on so little that it should end within a second or two. */
const stuckAfterSeconds = 5;

const longestRunning = `
  select coalesce(extract(epoch from clock_timestamp() - min(xact_start)), 0)::float8 as seconds
  from pg_locks join pg_stat_activity using (pid)
  where locktype = 'advisory' and (classid::int8 << 32) + objid::int8 = ${projectionLock} and datname = current_database()`;

/** How long the oldest write to the read model has been running or waiting, in any process. */
export async function longestTransaction(db: Db): Promise<{ seconds: number; isStuck: boolean }> {
  const seconds = (await execute<{ seconds: number }>(db, { text: longestRunning }))[0]?.seconds ?? 0;
  return { seconds, isStuck: seconds >= stuckAfterSeconds };
}
