import { type Db, rows } from "@eligo/database";
import {
  type Fact,
  filterHash,
  formatDay,
  type ListLayout,
  listLayouts,
  responseTable,
  responseTables,
  scaleTables,
} from "@eligo/schema";
import { type RawBuilder, sql } from "kysely";
import type { OwnedFact } from "./difference.ts";

export type Numbers = Readonly<Record<ListLayout["names"], ReadonlyMap<string, number>>>;

/** Every table of facts, with its columns before `participant`. Together with that one they are its key. */
export const factTables: ReadonlyMap<string, Readonly<Record<string, string>>> = new Map<
  string,
  Record<string, string>
>([
  ...responseTables.map((table) => [table, { hash: "int8" }] as const),
  [scaleTables.number, { filter: "int8", value: "float8" }],
  [scaleTables.date, { filter: "int8", value: "date" }],
  ...Object.values(listLayouts).map(({ table, column }) => [table, { [column]: "int4" }] as const),
]);

/** Inserts and deletes in one statement. Returns the participants for whom that changed anything. */
export function writeFacts(
  tx: Db,
  inserted: readonly OwnedFact[],
  deleted: readonly OwnedFact[],
  numbers: Numbers,
): Promise<number[]> {
  const inserts = [...byTable(inserted, numbers)].map(
    ([table, columns]) =>
      sql`insert into ${sql.table(table)} (${columnList(table)}) select * from ${given(table, columns)} on conflict do nothing`,
  );
  const deletes = [...byTable(deleted, numbers)].map(
    ([table, columns]) =>
      sql`delete from ${sql.table(table)} as fact using ${given(table, columns)} where ${sameRow(table)}`,
  );
  return runTogether(tx, [
    ...inserts.map((one) => sql`${one} returning participant`),
    ...deletes.map((one) => sql`${one} returning fact.participant`),
  ]);
}

/** Deletes these participants' rows, except the given facts. No index leads with the participant, so this scans. */
export function deleteOtherFacts(
  tx: Db,
  participants: readonly number[],
  kept: readonly OwnedFact[],
  numbers: Numbers,
): Promise<number[]> {
  const keptByTable = byTable(kept, numbers);
  const deletes = [...factTables.keys()].map((table) => {
    const columns = keptByTable.get(table);
    const unlessKept = columns
      ? sql`and not exists (select from ${given(table, columns)} where ${sameRow(table)})`
      : sql``;
    return sql`delete from ${sql.table(table)} as fact where participant = any(${participants}) ${unlessKept} returning participant`;
  });
  return runTogether(tx, deletes);
}

async function runTogether(tx: Db, statements: readonly RawBuilder<unknown>[]): Promise<number[]> {
  if (statements.length === 0) return [];
  const steps = statements.map((statement, place) => sql`${sql.raw(`step_${place}`)} as (${statement})`);
  const touched = sql.raw(statements.map((_, place) => `table step_${place}`).join(" union all "));
  const found = await rows(
    tx,
    sql<{ participant: number }>`with ${sql.join(steps)} select distinct participant from (${touched}) as touched`,
  );
  return found.map(({ participant }) => participant);
}

type Column = (string | number | undefined)[];

function byTable(facts: readonly OwnedFact[], numbers: Numbers): Map<string, Column[]> {
  const tables = new Map<string, Column[]>();
  const rowsByFact = new Map<Fact, [string, ...Column]>();
  for (const [participant, fact] of facts) {
    const row = rowsByFact.get(fact) ?? rowOf(fact, numbers);
    rowsByFact.set(fact, row);
    const columns = tables.get(row[0]) ?? row.map(() => []);
    tables.set(row[0], columns);
    for (let place = 1; place <= row.length; place++)
      columns[place - 1]?.push(place < row.length ? row[place] : participant);
  }
  return tables;
}

function rowOf(fact: Fact, numbers: Numbers): [table: string, ...Column] {
  switch (fact.kind) {
    case "response":
      return [responseTable(fact.filterId), fact.hash];
    case "measure":
      return [
        scaleTables[fact.scale],
        filterHash(fact.filterId),
        fact.scale === "date" ? formatDay(fact.value) : fact.value,
      ];
    case "entry": {
      const { table, names } = listLayouts[fact.list];
      return [table, numbers[names].get(fact.id)];
    }
  }
}

function columnsOf(table: string): [name: string, type: string][] {
  return Object.entries({ ...factTables.get(table), participant: "int4" });
}

function columnList(table: string, prefix = ""): RawBuilder<unknown> {
  return sql.raw(
    columnsOf(table)
      .map(([name]) => prefix + name)
      .join(),
  );
}

/** Numbers and dates need no quoting, so the arrays are spelt directly, which is far quicker than the driver's way. */
function given(table: string, columns: readonly Column[]): RawBuilder<unknown> {
  const arrays = columnsOf(table).map(([, type], place) => sql`${`{${columns[place]?.join()}}`}::${sql.raw(type)}[]`);
  return sql`unnest(${sql.join(arrays)}) as given (${columnList(table)})`;
}

function sameRow(table: string): RawBuilder<unknown> {
  return sql`(${columnList(table, "fact.")}) = (${columnList(table, "given.")})`;
}
