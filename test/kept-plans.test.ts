// Loading the services lists every prepared statement of theirs.
import "@eligo/ingest";
import "@eligo/query";
import { connect, execute, inTransaction, preparedStatements } from "@eligo/database";
import { createDatabase, runSql } from "@eligo/test-support";
import { expect, onTestFinished, test } from "vitest";
import { projecting } from "../services/ingest/src/projection/transaction.ts";

/** These never have more than ten rows. */
const tinyTables = ["feed_head", "promoted_column"];

/** It reads an index in order, and stops at the first row. */
const readsFirstRow = "oldest append";

const indexColumns = `
  select indexrelid::regclass::text as index, array_agg(attname::text order by place) as columns
  from pg_index, unnest(indkey) with ordinality as part (number, place), pg_attribute
  where attrelid = indrelid and attnum = number group by 1`;

const nodesOf = (node) => [node, ...(node.Plans ?? []).flatMap(nodesOf)];

function faultOf(node, columnsOf) {
  if (tinyTables.includes(node["Relation Name"])) return undefined;
  if (node["Node Type"] === "Seq Scan") return `scans ${node["Relation Name"]}`;
  if (node["Join Filter"]) return `compares every pair of rows by ${node["Join Filter"]}`;
  const missed = columnsOf
    .get(node["Index Name"])
    ?.filter((name) => !new RegExp(`\\("?${name}\\b`).test(node["Index Cond"]));
  return missed?.length > 0 ? `reads ${node["Index Name"]} without ${missed}` : undefined;
}

async function planOf(tx, text) {
  await execute(tx, { text: `set local plan_cache_mode = force_generic_plan; prepare planned as ${text}` });
  const count = Math.max(0, ...[...text.matchAll(/\$(\d+)/g)].map(([, number]) => Number(number)));
  const values = count > 0 ? `(${Array(count).fill("null")})` : "";
  const [row] = await execute(tx, { text: `explain (format json) execute planned ${values}` });
  await execute(tx, { text: "deallocate planned" });
  return row["QUERY PLAN"][0].Plan;
}

test("no prepared statement reads a whole table or index, whatever size the tables had when it was planned", async () => {
  const url = await createDatabase();
  const { db, close } = connect(url, { connections: 1, preparedStatements: "auto" });
  onTestFinished(close);
  const columnsOf = new Map((await runSql(url, indexColumns)).map(({ index, columns }) => [index, columns]));
  expect([...preparedStatements.keys()]).toEqual(expect.arrayContaining(["append", "write all facts", "entries"]));

  // A connection uses one plan both inside and outside of projections, and may have made it in either.
  const settings = {
    "outside a projection": (work) => inTransaction(db, "", work),
    "in a projection": (work) => projecting(db, { byKey: true }, work),
  };
  const states = {
    "never analysed": "select",
    "empty and analysed": "analyze",
    // The rows are gone and their pages are not, as after an undo.
    "emptied and analysed": `
      insert into participant_number select 1, n, n from generate_series(1, 500) as n;
      insert into participant_response_a select n, n from generate_series(1, 500) as n;
      delete from participant_number; delete from participant_response_a; analyze`,
  };
  const faults = new Set();
  for (const [state, change] of Object.entries(states)) {
    await runSql(url, change);
    for (const [where, within] of Object.entries(settings)) {
      for (const [name, text] of preparedStatements) {
        if (name === readsFirstRow) continue;
        for (const node of nodesOf(await within((tx) => planOf(tx, text)))) {
          const fault = faultOf(node, columnsOf);
          if (fault) faults.add(`${name}, ${state}, ${where}: ${fault}`);
        }
      }
    }
  }
  expect([...faults]).toEqual([]);
});
