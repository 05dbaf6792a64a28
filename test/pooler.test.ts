import { select } from "@eligo/client";
import { connect } from "@eligo/database";
import { createDatabase, pgBouncerAvailable, startPgBouncer } from "@eligo/test-support";
import { describe, expect, onTestFinished, test } from "vitest";
import { answered, onBothEngines, open, times } from "./common.ts";

async function pooled(databaseUrl) {
  const pooler = await startPgBouncer(databaseUrl);
  onTestFinished(pooler.stop);
  return pooler.url;
}

function connected(url, options) {
  const database = connect(url, options);
  onTestFinished(database.close);
  return database;
}

async function keepsNames(url, preparedStatements) {
  const { pool } = connected(url, { preparedStatements });
  const { rowCount } = await pool.query({ name: "own", text: "select from pg_prepared_statements where name = 'own'" });
  return rowCount === 1;
}

test("on a direct connection, statements are prepared by name unless that is turned off", async () => {
  const url = await createDatabase();
  expect([await keepsNames(url, "auto"), await keepsNames(url, "off")]).toEqual([true, false]);
});

describe.runIf(pgBouncerAvailable())("through PgBouncer in transaction mode", () => {
  test("statements lose their names unless those are turned on", async () => {
    const url = await pooled(await createDatabase());
    expect([await keepsNames(url, "auto"), await keepsNames(url, "on")]).toEqual([false, true]);
  });

  test("a statement that lost its name keeps its bytes and binary results, on the pool and on a client", async () => {
    const { pool } = connected(await pooled(await createDatabase()), { preparedStatements: "auto" });
    const bytes = Buffer.from([0, 127, 128, 255]);
    const client = await pool.connect();
    onTestFinished(() => client.release());
    for (const asked of [pool, client, pool, client]) {
      const echo = await asked.query({ name: "echo", text: "select $1::bytea as bytes", values: [bytes] });
      const binary = await asked.query({ name: "seven", text: "select 7 as seven", binary: true });
      expect([echo.rows, binary.rows, binary.fields[0].format]).toEqual([[{ bytes }], [{ seven: 7 }], "binary"]);
    }
  });

  test("Eligo migrates, writes, reads and starts a second time", async () => {
    const databaseUrl = await pooled(await createDatabase({ empty: true }));
    const cat = select("pet", "Cat");
    for (const round of [1, 2]) {
      const eligo = await open({ databaseUrl });
      await Promise.all(times(20, (n) => eligo.ingest([answered(`p${round}-${n}`, "pet", "Cat")])));
      await eligo.ok("PUT", "/v1/studies/cats", { criteria: cat });
      const lists = await Promise.all(times(20, (n) => eligo.ok("GET", `/v1/participants/p${round}-${n}/studies`)));
      expect(lists.map(({ studies }) => studies.length)).toEqual(times(20, () => 1));
      await eligo.ok("POST", "/v1/studies/cats/admissions", { participantId: `p${round}-0` });
      expect(await onBothEngines(eligo, cat)).toEqual([round * 20, round * 20]);
      await eligo.stop();
      expect(eligo.logged.filter((line) => line.includes("failure"))).toEqual([]);
    }
  });
});
