import { type Db, readNumbers } from "@eligo/database";
import { distinct, type ListLayout } from "@eligo/schema";
import { sql } from "kysely";

/** The number of each study or group, given out now to any that has none. */
export async function numbersFor(
  tx: Db,
  table: ListLayout["names"],
  ids: readonly string[],
): Promise<Map<string, number>> {
  const wanted = distinct(ids);
  const numbers = await readNumbers(tx, table, wanted);
  const missing = wanted.filter((id) => !numbers.has(id)).sort();
  if (missing.length === 0) return numbers;
  await sql`insert into ${sql.table(table)} (id) select unnest(${missing}::text[]) on conflict do nothing`.execute(tx);
  for (const [id, number] of await readNumbers(tx, table, missing)) numbers.set(id, number);
  return numbers;
}
