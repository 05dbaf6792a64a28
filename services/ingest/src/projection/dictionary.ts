import { type Db, execute, plainArray, prepared } from "@eligo/database";
import {
  chunksBySize,
  distinct,
  type Fact,
  groupBy,
  type Hash,
  type ResponseFact,
  responseTable,
  searchColumns,
  searchTextPerStatement,
} from "@eligo/schema";
import { sql } from "kysely";

function responsesAmong(facts: Iterable<Fact>): ResponseFact[] {
  return distinct(facts).filter((fact) => fact.kind === "response");
}

/** Adds the responses that are new, and returns their hashes. Two different responses with one hash are refused. */
export async function addToDictionary(tx: Db, facts: Iterable<Fact>): Promise<Hash[]> {
  const responses = responsesAmong(facts);
  if (responses.length === 0) return [];
  const byHash = new Map(responses.toReversed().map((response) => [response.hash, response]));
  const known = await readEntries(tx, [...byHash.keys()]);
  const fresh = [...byHash.values()].filter(({ hash }) => !known.has(hash));
  if (fresh.length > 0) {
    await insertEntries(tx, fresh);
    for (const [hash, entry] of await readEntries(
      tx,
      fresh.map(({ hash }) => hash),
    ))
      known.set(hash, entry);
  }
  const clash = responses.find(
    ({ hash, filterId, key }) => known.get(hash)?.key !== key || known.get(hash)?.filter_id !== filterId,
  );
  if (clash) throw new Error(`Two different responses have the hash ${clash.hash}.`);
  return fresh.map(({ hash }) => hash);
}

/** Every projector inserts in the same order, so that two with the same new responses do not deadlock. */
async function insertEntries(tx: Db, responses: readonly ResponseFact[]): Promise<void> {
  const ordered = responses.toSorted((a, b) => (a.hash < b.hash ? -1 : 1));
  for (const some of chunksBySize(ordered, searchTextPerStatement, ({ key }) => key.length)) {
    const entries = some.map(({ hash, filterId, key, text }) => ({
      hash,
      filterId,
      key,
      text,
      ...searchColumns(filterId, key),
    }));
    await sql`
      insert into response_dictionary (hash, filter_id, key, text, stems, grams)
      select * from json_to_recordset(${JSON.stringify(entries)})
        as fresh (hash int8, "filterId" text, key text, text text, stems int8[], grams int4[])
      on conflict do nothing`.execute(tx);
  }
}

interface Entry {
  readonly hash: Hash;
  readonly filter_id: string;
  readonly key: string;
}

const entriesByHash = prepared(
  "dictionary entries",
  "select hash, filter_id, key from response_dictionary where hash = any($1::int8[])",
);

async function readEntries(tx: Db, hashes: readonly Hash[]): Promise<Map<Hash, Entry>> {
  const found = await execute<Entry>(tx, entriesByHash, [plainArray(hashes)]);
  return new Map(found.map((entry) => [entry.hash, entry]));
}

/**
 * Removes those of these responses that nobody holds, and returns their hashes. Needs the exclusive lock, or a
 * projector might be adding one.
 */
export async function pruneDictionary(tx: Db, facts: Iterable<Fact>): Promise<Hash[]> {
  const pruned: Hash[] = [];
  for (const [table, responses] of groupBy(responsesAmong(facts), ({ filterId }) => responseTable(filterId))) {
    const { rows } = await sql<{ hash: Hash }>`
      delete from response_dictionary as entry where hash = any(${responses.map(({ hash }) => hash)})
      and not exists (select from ${sql.table(table)} where hash = entry.hash) returning hash`.execute(tx);
    for (const { hash } of rows) pruned.push(hash);
  }
  return pruned;
}
