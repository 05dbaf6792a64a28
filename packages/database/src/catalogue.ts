import { type Filter, initialFilter, type Promotions, standardFilters } from "@eligo/schema";
import { LRUCache } from "lru-cache";
import { textArray } from "./array-parameters.ts";
import { type Db, execute } from "./driver.ts";
import { prepared } from "./statements.ts";

const someFilters = prepared("filters", "select id, definition from filter where id = any($1::text[])");

/** Every request with answers reads their questions, and parsing a long list of choices costs more than the rest of it. */
const parsed = new LRUCache<string, Filter>({ maxSize: 8 * 2 ** 20, sizeCalculation: (_, text) => text.length });

/** The standard filters, and the stored ones among `filterIds` or among all. */
export async function readFilters(db: Db, filterIds?: readonly string[]): Promise<Map<string, Filter>> {
  const stored = filterIds
    ? await execute<{ id: string; definition: string | null }>(db, someFilters, [textArray(filterIds)])
    : await db.selectFrom("filter").select(["id", "definition"]).execute();
  const filters = stored.map(({ id, definition }) => (definition ? parseFilter(definition) : initialFilter(id)));
  return new Map([...standardFilters, ...filters].map((filter) => [filter.filterId, filter]));
}

function parseFilter(definition: string): Filter {
  let filter = parsed.get(definition);
  if (!filter) {
    filter = JSON.parse(definition) as Filter;
    parsed.set(definition, filter);
  }
  return filter;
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
