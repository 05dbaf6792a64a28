import { type Db, execute, inTransaction } from "@eligo/database";
import { type CriteriaSize, criteriaSize, loadStudy, totalBytes } from "@eligo/eligibility";
import { EligoError, type Limits, quote, type Study } from "@eligo/schema";
import pLimit from "p-limit";
import type { IngestContext } from "../context.ts";
import { criteriaLock } from "../projection/transaction.ts";

/** Writes that add less than this do not wait for each other, so together they can pass a limit by a little. */
const mostAddedAtOnce = 64 * 2 ** 10;

/** Only one write of this process waits for the lock, so the others hold no connection meanwhile. */
const inTurn = pLimit(1);

/** The time-out frees the lock of a process that froze. */
const takingTurn = `set local idle_in_transaction_session_timeout = '120s'; select pg_advisory_xact_lock(${criteriaLock})`;

/**
 * Runs `store`, which must make the study live, unless the criteria of the active studies would then take too much
 * memory. A write that adds nothing always goes ahead, so a study that is past the limits can be edited and closed.
 */
export async function withinCriteriaLimits<Result>(
  { db, limits }: IngestContext,
  study: Study,
  store: () => Promise<Result>,
): Promise<Result> {
  if (study.status !== "active") return store();
  const size = criteriaSize(await loadStudy(db, study));
  if ((await checkGrowth(db, study, size, limits)) <= mostAddedAtOnce) return store();
  return inTurn(() =>
    inTransaction(db, takingTurn, async (tx) => {
      await checkGrowth(tx, study, size, limits);
      return store();
    }),
  );
}

interface Active extends CriteriaSize {
  readonly is_same_study: boolean;
  readonly is_same_workspace: boolean | null;
}

const activeSizes = `
  select id = $1 as is_same_study, workspace = $2 as is_same_workspace, shared_bytes as shared, sum(own_bytes)::float8 as own
  from published_study where status = 'active' group by 1, 2, 3`;

/** Throws if the study would add to a total that is then past its limit. Returns the most that it adds to either total. */
async function checkGrowth(db: Db, { id, workspace }: Study, size: CriteriaSize, limits: Limits): Promise<number> {
  const check = (active: readonly Active[], limit: number, whose: string): number => {
    const after = totalBytes([...active.filter(({ is_same_study }) => !is_same_study), size]);
    const added = after - totalBytes(active);
    if (added <= 0 || after <= limit) return added;
    const message = `The criteria of ${whose} may take at most ${limit} bytes together, and this write would add ${added}.`;
    const hint =
      "Close or pause some studies, or keep long lists of ids in a participant group or in one saved audience.";
    throw new EligoError("limit_exceeded", message, { hint });
  };
  const all = await execute<Active>(db, { text: activeSizes }, [id, workspace ?? null]);
  const toAll = check(all, limits.liveCriteriaBytes, "all active studies");
  if (workspace === undefined) return toAll;
  const own = all.filter(({ is_same_workspace }) => is_same_workspace);
  const whose = `the active studies in the workspace ${quote(workspace)}`;
  return Math.max(toAll, check(own, limits.workspaceCriteriaBytes, whose));
}
