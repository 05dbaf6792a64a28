import type { FilterSummary } from "@eligo/api";
import { answered, everybody } from "@eligo/audience-compiler";
import type { Work } from "@eligo/background";
import { type Db, readFilterUsage, rows } from "@eligo/database";
import { groupBy, isQuestion, responseTable } from "@eligo/schema";
import { sql } from "kysely";
import type { QueryContext } from "../context.ts";

/** Adds what a page needs to put the useful filters first. */
export async function withUsage(
  context: QueryContext,
  filters: readonly FilterSummary[],
  work: Work,
): Promise<FilterSummary[]> {
  const ids = filters.map(({ filterId }) => filterId);
  const standardIds = ids.filter((id) => !isQuestion(id));
  const [usage, questions, standard] = await Promise.all([
    context.reads.quick(readFilterUsage),
    context.reads.snapshot("audience", work, (db) => answeredQuestions(db, ids.filter(isQuestion))),
    answeredStandardFilters(context, standardIds, work),
  ]);
  const uses = new Map(usage.map(({ filterId, uses }) => [filterId, uses]));
  const withAnswers = new Set([...questions, ...standard]);
  return filters.map((filter) => ({
    ...filter,
    uses: uses.get(filter.filterId) ?? 0,
    hasAnswers: withAnswers.has(filter.filterId),
  }));
}

/** Each search stops at the first holder. Counting on an engine would load a bitmap for every question. */
async function answeredQuestions(db: Db, filterIds: readonly string[]): Promise<string[]> {
  if (filterIds.length === 0) return [];
  const inEachTable = [...groupBy(filterIds, responseTable)].map(
    ([table, ids]) => sql`
      select id from unnest(${ids}::text[]) as asked (id), lateral (
        select from response_dictionary as response, lateral (
          select from ${sql.table(table)} as fact
          where fact.hash = response.hash
            and (select not banned and not deleted from participant where number = fact.participant)
          order by participant limit 1
        ) as holder
        where filter_id = asked.id limit 1
      ) as held`,
  );
  const found = await rows(db, sql<{ id: string }>`${sql.join(inEachTable, sql` union all `)}`);
  return found.map(({ id }) => id);
}

async function answeredStandardFilters(
  context: QueryContext,
  filterIds: readonly string[],
  work: Work,
): Promise<string[]> {
  if (filterIds.length === 0) return [];
  const conditions = filterIds.map((filterId) => answered(filterId, context.present().today));
  const counts = await context.engines.read("auto", conditions, work, (view) => view.countEach(everybody, conditions));
  return filterIds.filter((_, index) => counts[index] !== 0);
}
