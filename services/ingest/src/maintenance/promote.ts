import { nearestFiltersHint } from "@eligo/audience-compiler";
import {
  type Db,
  keptFrom,
  lockKeptRows,
  readFilters,
  readFilterUsage,
  readNumbers,
  readPromotions,
  rows,
  unpackSome,
} from "@eligo/database";
import { EligoError, filtersInRow, isQuestion, multiColumns, quote } from "@eligo/schema";
import { sql } from "kysely";
import { writeParticipantRows } from "../projection/participant-rows.ts";
import { projecting } from "../projection/transaction.ts";

export interface PromotionReport {
  readonly columns: readonly {
    readonly column: string;
    readonly filterId: string | null;
    readonly ready: boolean;
    readonly uses: number;
  }[];
  readonly mostUsed: readonly { readonly filterId: string; readonly uses: number; readonly column: string | null }[];
}

/** The promoted columns, and the questions that audiences named most in the last 30 days. */
export async function promotionReport(db: Db): Promise<PromotionReport> {
  const usage = await readFilterUsage(db);
  const assigned = await readPromotions(db, "assigned");
  const columns = await db
    .selectFrom("promoted_column")
    .select(["name as column", "filter_id as filterId", "ready"])
    .orderBy("name")
    .execute();
  return {
    columns: columns.map((column) => ({
      ...column,
      uses: usage.find(({ filterId }) => filterId === column.filterId)?.uses ?? 0,
    })),
    mostUsed: usage
      .filter(({ filterId }) => isQuestion(filterId))
      .slice(0, 20)
      .map((one) => ({ ...one, column: assigned.get(one.filterId) ?? null })),
  };
}

/** Queries read the mapping in the same snapshot as the rows, so none uses the column after this. */
export async function demote(db: Db, filterId: string): Promise<string> {
  const freed = await projecting(db, { exclusive: true }, (tx) =>
    tx
      .updateTable("promoted_column")
      .set({ filter_id: null, ready: false })
      .where("filter_id", "=", filterId)
      .returning("name")
      .executeTakeFirst(),
  );
  if (!freed) throw new EligoError("not_found", `${quote(filterId)} is not promoted.`);
  return freed.name;
}

export interface PromoteOptions {
  /** The promoted filter whose column to take. */
  readonly replace?: string;
  readonly onProgress?: (participants: number) => void;
}

/**
 * Assigns a column, fills it, and only then lets queries use it. From the assignment on, projectors keep it too.
 * Interrupted, it leaves a column that nothing reads, and running it again finishes the job.
 */
export async function promote(db: Db, filterId: string, { replace, onProgress }: PromoteOptions = {}): Promise<string> {
  const { column, assignment } = await projecting(db, { exclusive: true }, (tx) => assign(tx, filterId, replace));
  if (assignment === undefined) return column;
  for (let [after, done] = [0, 0]; ; ) {
    const filled = await projecting(db, {}, (tx) => refillAfter(tx, after));
    if (filled.length === 0) break;
    [after, done] = [filled.at(-1) as number, done + filled.length];
    onProgress?.(done);
  }
  // The row's version shows whether another command took the column meanwhile, even if it then gave it back.
  const marked = await rows(
    db,
    sql`update promoted_column set ready = true where name = ${column} and xmin::text = ${assignment} returning name`,
  );
  if (marked.length === 0) throw new Error(`Another command changed ${column} meanwhile. Run this one again.`);
  return column;
}

async function assign(
  tx: Db,
  filterId: string,
  replace: string | undefined,
): Promise<{ column: string; assignment?: string }> {
  const catalogue = await readFilters(tx);
  const filter = catalogue.get(filterId);
  if (!filter)
    throw new EligoError("unknown_filter", `There is no filter ${quote(filterId)}.`, {
      hint: nearestFiltersHint(catalogue, filterId),
    });
  if (!isQuestion(filterId))
    throw new EligoError("invalid_request", `${quote(filterId)} is built in, and cannot be promoted.`);

  const columns = await tx.selectFrom("promoted_column").selectAll().orderBy("name").execute();
  const holding = (id: string | undefined) => columns.find(({ filter_id }) => filter_id === id);
  const own = holding(filterId);
  if (own?.ready) return { column: own.name };
  if (replace !== undefined && !own && !holding(replace))
    throw new EligoError("not_found", `${quote(replace)} is not promoted.`);

  // A column that is kept for a question which this panel does not have counts as free.
  const free = columns.filter(({ filter_id }) => filter_id === null || (catalogue.get(filter_id)?.removed ?? true));
  const multiple = filter.declared.multiple ?? filter.inferred.multiple ?? false;
  const chosen =
    own ?? holding(replace) ?? free.find(({ name }) => multiColumns.includes(name) === multiple) ?? free[0];
  if (!chosen)
    throw new EligoError("invalid_request", "Every promoted column is in use.", {
      hint: "Name the filter to move out with --replace.",
    });
  const [assigned] = await rows(
    tx,
    sql<{ assignment: string }>`
      update promoted_column set filter_id = ${filterId}, ready = false where name = ${chosen.name} returning xmin::text as assignment`,
  );
  return { column: chosen.name, assignment: assigned?.assignment };
}

async function refillAfter(tx: Db, after: number): Promise<number[]> {
  const locked = await lockKeptRows(tx, { afterNumber: after, limit: 1000 }, ["answers"]);
  const promotions = await readPromotions(tx, "assigned");
  const selection = { filterIds: filtersInRow(promotions), studyIds: [] };
  const numbers = await readNumbers(tx, { filter: selection.filterIds });
  const people = locked.map((row) => ({ number: row.number, person: unpackSome(keptFrom(row), selection, numbers) }));
  await writeParticipantRows(tx, people, promotions);
  return locked.map(({ number }) => number);
}
