import { connect } from "@eligo/database";
import { runSql, startEligo } from "@eligo/test-support";
import { onTestFinished } from "vitest";

/** A service for the length of one test. */
export async function open(options) {
  const eligo = await startEligo(options);
  onTestFinished(eligo.stop);
  return eligo;
}

export const answered = (participantId, filterId, responses, occurredAt) => ({
  type: "ParticipantQuestionAnswered",
  participantId,
  filterId,
  responses: [responses].flat(),
  occurredAt,
});

export const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

export async function onBothEngines(eligo, criteria) {
  return [await eligo.count(criteria, { engine: "bitmap" }), await eligo.count(criteria, { engine: "sql" })];
}

/** Every row of every table, as text. */
export async function dump(databaseUrl) {
  const tables = await runSql(databaseUrl, "select tablename from pg_tables where schemaname = 'public'");
  const rows = await runSql(
    databaseUrl,
    tables.map(({ tablename }) => `select '${tablename} ' || t::text as row from ${tablename} t`).join(" union all "),
  );
  return rows.map(({ row }) => row).sort();
}

/** Locks some tables until the test ends. */
export async function lock(eligo, tables) {
  const database = connect(eligo.databaseUrl);
  const client = await database.pool.connect();
  await client.query(`begin; lock table ${tables}`);
  onTestFinished(() => {
    client.release(true);
    return database.close();
  });
  return () => client.query("rollback");
}

/** How many statements are waiting for a lock. */
export async function statementsWaiting({ databaseUrl }) {
  const waiting = "select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'";
  return (await runSql(databaseUrl, waiting)).length;
}
