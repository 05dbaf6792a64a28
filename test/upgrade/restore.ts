import { readFileSync } from "node:fs";
import { brotliDecompressSync } from "node:zlib";
import { connect } from "@eligo/database";
import { migrations } from "@eligo/schema/migrations";
import { createDatabase } from "@eligo/test-support";

function fixture(format, migrationCount) {
  const packed = readFileSync(new URL(`fixtures/format-${format}.json.br`, import.meta.url));
  return { ...JSON.parse(brotliDecompressSync(packed).toString()), migrationCount };
}

/** What commits f5495ea and 91d2ef7 stored and answered, as `record.ts` saved it. */
export const format1 = fixture(1, 5);
export const format2 = fixture(2, 9);

/** Gives an empty database the schema and the rows of a released format. */
export async function restore(format) {
  const url = await createDatabase({ empty: true });
  const { pool, close } = connect(url, { connections: 1 });
  await pool.query("create table eligo_migration (name varchar(255) primary key, timestamp varchar(255) not null)");
  await pool.query(
    "create table eligo_migration_lock (id varchar(255) primary key, is_locked int4 not null default 0)",
  );
  for (const text of Object.values(migrations).slice(0, format.migrationCount)) await pool.query(text);
  await pool.query(`truncate ${Object.keys(format.tables)}`);
  for (const [table, rows] of Object.entries(format.tables)) {
    const text = `insert into ${table} overriding system value select (row::${table}).* from unnest($1::text[]) as row`;
    await pool.query(text, [rows]);
  }
  for (const { sequencename, last_value } of format.sequences)
    await pool.query("select setval($1, $2)", [sequencename, last_value]);
  await close();
  return url;
}
