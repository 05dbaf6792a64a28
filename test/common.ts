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
