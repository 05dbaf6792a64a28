import { availableParallelism } from "node:os";
import pLimit from "p-limit";
import type pg from "pg";
import type { OnProgress } from "./batches.ts";

export const indexing = "Indexing";

/** An index or a constraint, as the statement that makes it. */
export interface Key {
  readonly table: string;
  readonly name: string;
  readonly create: string;
}

/** Drops the tables' indexes, and says how to make them again. Sorting once is far faster than inserting row by row. */
export async function dropKeys(client: pg.ClientBase, tables: readonly string[]): Promise<Key[]> {
  const { rows } = await client.query<Key & { drop: string }>(
    `select indrelid::regclass::text as table, indexrelid::regclass::text as name,
       case when key.oid is null then pg_get_indexdef(indexrelid)
         else format('alter table %s add constraint %I %s', indrelid::regclass, conname, pg_get_constraintdef(key.oid))
           || coalesce((select ' with (' || array_to_string(reloptions, ',') || ')' from pg_class where oid = indexrelid), '')
       end as create,
       case when key.oid is null then format('drop index %s', indexrelid::regclass)
         else format('alter table %s drop constraint %I', indrelid::regclass, conname)
       end as drop
     from pg_index left join pg_constraint as key on conindid = indexrelid
     where indrelid = any($1::regclass[])`,
    [tables],
  );
  await client.query(rows.map(({ drop }) => drop).join(";"));
  return rows.map(({ drop, ...key }) => key);
}

/** Makes the keys that are missing, and vacuums, since index-only scans need that. Progress is in bytes of table. */
export async function finishTables(pool: pg.Pool, keys: readonly Key[], onProgress: OnProgress): Promise<void> {
  const { rows: tables } = await pool.query<{ name: string; bytes: number }>(
    `select relid::regclass::text as name, pg_relation_size(relid)::float8 as bytes from pg_stat_user_tables
     where relid = any($1::regclass[]) order by bytes desc`,
    [keys.map(({ table }) => table)],
  );
  const progress = { step: indexing, done: 0, total: tables.reduce((total, { bytes }) => total + bytes, 0) };
  onProgress({ ...progress });
  await pLimit(Math.min(availableParallelism(), 4)).map(tables, async ({ name, bytes }) => {
    await pool.query(`vacuum (freeze, analyze) ${name}`);
    for (const key of keys.filter(({ table }) => table === name)) {
      const { rows } = await pool.query("select from pg_class where oid = to_regclass($1)", [key.name]);
      if (rows.length === 0) await pool.query(key.create);
    }
    progress.done += bytes;
    onProgress({ ...progress });
  });
}
