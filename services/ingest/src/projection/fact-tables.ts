import {
  copyInto,
  type Db,
  execute,
  type NamedStatement,
  type Numbers,
  plainArray,
  prepared,
  sameKey,
} from "@eligo/database";
import {
  addTo,
  type Fact,
  filterHash,
  formatDay,
  listLayouts,
  responseTable,
  responseTables,
  scaleTables,
} from "@eligo/schema";
import type { OwnedFact } from "./difference.ts";

const groups = listLayouts["participant-groups"];

type Columns = readonly (readonly [name: string, type: string])[];

const participant = ["participant", "int4"] as const;

/** Every table of facts, with its columns. Together they are its key. */
export const factTables: ReadonlyMap<string, Columns> = new Map<string, Columns>([
  ...responseTables.map((table): [string, Columns] => [table, [["hash", "int8"], participant]]),
  [scaleTables.number, [["filter", "int8"], ["value", "float8"], participant]],
  [scaleTables.date, [["filter", "int8"], ["value", "date"], participant]],
  [groups.table, [[groups.column, "int4"], participant]],
]);

const allTables = [...factTables.keys()];

/** Setting up the statement for all tables takes about as long as this many round trips. */
const mostTablesAlone = 6;

const writingAll = writing(allTables);
const writingOne = new Map(allTables.map((table) => [table, writing([table])]));

/** Inserts and deletes. Returns the participants for whom that changed anything. */
export async function writeFacts(
  tx: Db,
  inserted: readonly OwnedFact[],
  deleted: readonly OwnedFact[],
  numbers: Numbers,
): Promise<number[]> {
  const rows = [byTable(inserted, numbers), byTable(deleted, numbers)];
  const write = async (statement: NamedStatement, tables: readonly string[]): Promise<number[]> => {
    const values = tables.flatMap((table) => rows.flatMap((some) => asArrays(table, some.get(table))));
    return (await execute<{ touched: number[] }>(tx, statement, values))[0]?.touched ?? [];
  };
  const tables = allTables.filter((table) => rows.some((some) => some.has(table)));
  if (tables.length > mostTablesAlone) return write(writingAll, allTables);
  const touched: number[][] = [];
  for (const table of tables) touched.push(await write(writingOne.get(table) as NamedStatement, [table]));
  return touched.flat();
}

/** Inserts facts that cannot be there already. Rows with the same key go in together, and so find its page at hand. */
async function copyFacts(tx: Db, facts: readonly OwnedFact[], numbers: Numbers): Promise<void> {
  for (const [table, rows] of byTable(facts, numbers)) {
    const lines = rows.map(({ key, participants }) => {
      const start = `${key.join("\t")}\t`;
      return `${start}${participants.join(`\n${start}`)}\n`;
    });
    await copyInto(tx, `${table} (${columnList(table)})`, lines.join(""));
  }
}

/** Deletes these participants' rows, except the given facts. No index leads with the participant, so this scans. */
export async function deleteOtherFacts(
  tx: Db,
  participants: readonly number[],
  kept: readonly OwnedFact[],
  numbers: Numbers,
): Promise<void> {
  const keptByTable = byTable(kept, numbers);
  for (const table of allTables) {
    const text = `
      delete from ${table} as fact where participant = any($1::int4[])
      and not exists (select from ${given(table, 2)} where ${sameRow(table)})`;
    await execute(tx, { text }, [plainArray(participants), ...asArrays(table, keptByTable.get(table))]);
  }
}

/** For each table it takes the columns of the rows to insert, and then those of the rows to delete. */
function writing(tables: readonly string[]): NamedStatement {
  let parameters = 0;
  const nextGiven = (table: string): string => {
    const first = parameters + 1;
    parameters += columnsOf(table).length;
    return given(table, first);
  };
  const steps = tables.flatMap((table) => [
    `insert into ${table} (${columnList(table)}) select * from ${nextGiven(table)} on conflict do nothing returning participant`,
    `delete from ${table} as fact using ${nextGiven(table)} where ${sameRowByKey(table)} returning fact.participant`,
  ]);
  return prepared(
    tables.length === 1 ? `write ${tables[0]}` : "write all facts",
    `
      with ${steps.map((step, index) => `step_${index} as (${step})`).join()}
      select to_json(array(${steps.map((_, index) => `table step_${index}`).join(" union all ")})) as touched`,
  );
}

/** The rows that share everything but the participant. */
interface Rows {
  readonly key: readonly (string | number)[];
  readonly participants: readonly number[];
}

function byTable(facts: readonly OwnedFact[], numbers: Numbers): Map<string, Rows[]> {
  const owners = new Map<Fact, number[]>();
  for (const [participant, fact] of facts) addTo(owners, fact, participant);
  const tables = new Map<string, Rows[]>();
  for (const [fact, participants] of owners) {
    const [table, ...key] = rowOf(fact, numbers);
    addTo(tables, table, { key, participants });
  }
  return tables;
}

function rowOf(fact: Fact, numbers: Numbers): [table: string, ...key: (string | number)[]] {
  switch (fact.kind) {
    case "response":
      return [responseTable(fact.filterId), fact.hash];
    case "measure":
      return [
        scaleTables[fact.scale],
        filterHash(fact.filterId),
        fact.scale === "date" ? formatDay(fact.value) : fact.value,
      ];
    case "group":
      return [groups.table, numbers.participant_group.get(fact.id) ?? -1];
  }
}

function asArrays(table: string, rows: readonly Rows[] = []): string[] {
  return columnsOf(table).map((_, column) =>
    plainArray(rows.flatMap(({ key, participants }) => participants.map((number) => key[column] ?? number))),
  );
}

function columnsOf(table: string): Columns {
  return factTables.get(table) as Columns;
}

function columnList(table: string, prefix = ""): string {
  return columnsOf(table)
    .map(([name]) => prefix + name)
    .join();
}

function given(table: string, firstParameter: number): string {
  const arrays = columnsOf(table).map(([, type], index) => `$${firstParameter + index}::${type}[]`);
  return `unnest(${arrays.join()}) as given (${columnList(table)})`;
}

function sameRow(table: string): string {
  return `(${columnList(table, "fact.")}) = (${columnList(table, "given.")})`;
}

function sameRowByKey(table: string): string {
  return columnsOf(table)
    .map(([name]) => sameKey(`fact.${name}`, `given.${name}`))
    .join(" and ");
}

/** From this many facts, the time that COPY saves on each makes up for a round trip for each table. */
const fewestCopied = 2000;

/**
 * The same as `writeFacts`, but no row can have one of the `unused` numbers yet, so many facts of theirs, as in an import,
 * are a bulk load. Those participants are then left out of the result.
 */
export async function writeOrCopyFacts(
  tx: Db,
  { inserted, deleted }: Record<"inserted" | "deleted", readonly OwnedFact[]>,
  unused: ReadonlySet<number>,
  numbers: Numbers,
): Promise<number[]> {
  const bulk = unused.size === 0 ? [] : inserted.filter(([number]) => unused.has(number));
  const isCopied = bulk.length >= fewestCopied;
  if (isCopied) await copyFacts(tx, bulk, numbers);
  return writeFacts(tx, isCopied ? inserted.filter(([number]) => !unused.has(number)) : inserted, deleted, numbers);
}
