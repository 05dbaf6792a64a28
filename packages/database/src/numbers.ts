import { distinct, permanentFilterNumbers } from "@eligo/schema";
import { plainArray, textArray } from "./array-parameters.ts";
import { type Db, execute } from "./driver.ts";
import { type NamedStatement, prepared } from "./statements.ts";

// Studies, groups and filters are numbered, so that a fact or a kept state need not spell their ids.

const numberedTables = ["study", "participant_group", "filter"] as const;

export type NumberedTable = (typeof numberedTables)[number];

/** For each table, from ids to numbers. */
export type Numbers = Readonly<Record<NumberedTable, Map<string, number>>>;

export type WantedIds = Partial<Record<NumberedTable, Iterable<string>>>;

interface Row {
  readonly kind: NumberedTable;
  readonly id: string;
  readonly number: number;
}

function lookUpBy(column: string, type: string): NamedStatement {
  const parts = numberedTables.map(
    (table, index) =>
      `select '${table}' as kind, id, number from ${table} where ${column} = any($${index + 1}::${type}[])`,
  );
  return prepared(`numbered by ${column}`, parts.join(" union all "));
}

const byId = lookUpBy("id", "text");
const byNumber = lookUpBy("number", "int4");

/** The numbers of those that have one. */
export async function readNumbers(db: Db, wanted: WantedIds): Promise<Numbers> {
  const ids = numberedTables.map((table) => distinct(wanted[table] ?? []));
  return numbersIn(ids.some(({ length }) => length > 0) ? await execute<Row>(db, byId, ids.map(textArray)) : []);
}

/** The same, found from the numbers. */
export async function readNumbered(db: Db, wanted: Partial<Record<NumberedTable, Iterable<number>>>): Promise<Numbers> {
  const numbers = numberedTables.map((table) => plainArray(distinct(wanted[table] ?? [])));
  return numbersIn(await execute<Row>(db, byNumber, numbers));
}

/** Gives a number to each of the `wanted` that `numbers` lacks, and adds it there. Returns the filters that are new. */
export async function addNumbers(tx: Db, numbers: Numbers, wanted: WantedIds): Promise<string[]> {
  let newFilters: string[] = [];
  for (const table of numberedTables) {
    // Sorted, so that two transactions cannot each wait for an id that the other has inserted.
    const missing = distinct(wanted[table] ?? [])
      .filter((id) => !numbers[table].has(id))
      .sort();
    if (missing.length === 0) continue;
    const text = `insert into ${table} (id) select unnest($1::text[]) on conflict do nothing returning id`;
    const inserted = await execute<{ id: string }>(tx, { text }, [textArray(missing)]);
    if (table === "filter") newFilters = inserted.map(({ id }) => id);
    for (const [id, number] of (await readNumbers(tx, { [table]: missing }))[table]) numbers[table].set(id, number);
  }
  return newFilters;
}

/** The number of each, given out now to any that has none. */
export async function numbersFor(tx: Db, wanted: WantedIds): Promise<Numbers> {
  const numbers = await readNumbers(tx, wanted);
  await addNumbers(tx, numbers, wanted);
  return numbers;
}

function numbersIn(found: readonly Row[]): Numbers {
  const numbers: Numbers = { study: new Map(), participant_group: new Map(), filter: new Map() };
  for (const { kind, id, number } of found) numbers[kind].set(id, number);
  for (const [id, number] of permanentFilterNumbers) numbers.filter.set(id, number);
  return numbers;
}
