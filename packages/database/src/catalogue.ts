import { type Filter, initialFilter, type Promotions, standardFilters } from "@eligo/schema";
import { sql } from "kysely";
import type { Db } from "./connect.ts";

/** The standard filters, and the stored ones among `filterIds` or among all. */
export async function readFilters(db: Db, filterIds?: readonly string[]): Promise<Map<string, Filter>> {
  const all = db.selectFrom("filter").select(["id", "definition"]);
  const stored = await (filterIds ? all.where(sql<boolean>`id = any(${filterIds})`) : all).execute();
  const filters = stored.map(({ id, definition }): Filter => (definition ? JSON.parse(definition) : initialFilter(id)));
  return new Map([...standardFilters, ...filters].map((filter) => [filter.filterId, filter]));
}

/** The projector keeps every `assigned` column; a query may use only those that are `ready`. */
export async function readPromotions(db: Db, which: "assigned" | "ready"): Promise<Promotions> {
  const columns = await db.selectFrom("promoted_column").selectAll().orderBy("name").execute();
  return new Map(
    columns.flatMap(({ name, filter_id, ready }) =>
      filter_id !== null && (ready || which === "assigned") ? [[filter_id, name]] : [],
    ),
  );
}
