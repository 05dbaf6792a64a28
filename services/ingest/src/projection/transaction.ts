import { type Db, errorCode } from "@eligo/database";
import { sql } from "kysely";

/** Any fixed number: it only has to differ from other programs' advisory locks in the same database. */
const projectionLock = 0x656c69676f;

/** A deadlock, or two projectors that created the same participant. */
const lostRaces = new Set(["40P01", "23505"]);

export interface TransactionOptions {
  /** Waits for every projection in flight and holds off the next, on all processes. */
  readonly exclusive?: boolean;
  /** Does all the work and keeps none of it. */
  readonly dryRun?: boolean;
}

/** Every write to the read model runs in one of these. */
export async function projecting<Result>(
  db: Db,
  options: TransactionOptions,
  work: (tx: Db) => Promise<Result>,
): Promise<Result> {
  // The time-out frees the locks of a process that froze in the middle.
  const prelude = sql.raw(`
    set local jit = off;
    set local idle_in_transaction_session_timeout = '30s';
    select pg_advisory_xact_lock${options.exclusive ? "" : "_shared"}(${projectionLock});
    ${options.dryRun ? "savepoint dry_run" : ""}`);
  for (let attempt = 1; ; attempt++) {
    try {
      return await db.transaction().execute(async (tx) => {
        await prelude.execute(tx);
        const result = await work(tx);
        if (options.dryRun) await sql`rollback to dry_run`.execute(tx);
        return result;
      });
    } catch (error) {
      if (attempt === 5 || !lostRaces.has(errorCode(error))) throw error;
    }
  }
}
