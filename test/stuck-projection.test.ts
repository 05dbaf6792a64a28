import { select } from "@eligo/client";
import { createDatabase, runSql, serveEligo, startEligo } from "@eligo/test-support";
import { test } from "vitest";
import { answered } from "./common.ts";

const patiently = { timeout: 30_000, interval: 100 };

/** A database in which projecting the participant "slow" never ends. */
async function withEndlessStatement() {
  const url = await createDatabase();
  await runSql(
    url,
    `create function stall() returns trigger language plpgsql as 'begin perform pg_sleep(600); return new; end';
     create trigger stall before insert on participant for each row when (new.id = 'slow') execute function stall()`,
  );
  const sleeping =
    "select query_start from pg_stat_activity where datname = current_database() and wait_event = 'PgSleep'";
  return { url, running: () => runSql(url, sleeping) };
}

test.concurrent("a projection that is stuck is reported, ended on the server, and holds up nobody for good", async ({
  expect,
}) => {
  const { url, running } = await withEndlessStatement();
  const eligo = await startEligo({ databaseUrl: url, settings: { ELIGO_STATEMENT_TIMEOUT_SECONDS: "3" } });
  try {
    const state = () => eligo.ok("GET", "/v1/projection");
    expect(await state()).toMatchObject({ stuck: false });
    await eligo.ok("POST", "/v1/events", answered("slow", "pet", "Cat"));
    await expect.poll(state, patiently).toMatchObject({ stuck: true });
    const [stuck] = await running();
    expect(stuck).toBeDefined();
    expect(await eligo.ok("GET", "/metrics")).toContain("eligo_projection_stuck 1");
    await expect.poll(state, patiently).toMatchObject({ setAside: { streams: [{ participantId: "slow" }] } });
    expect(await running()).not.toContainEqual(stuck);
    await eligo.ingest([answered("quick", "job", "Nurse")]);
    expect(await eligo.count(select("job", "Nurse"))).toBe(1);
  } finally {
    await eligo.stop();
  }
});

test.concurrent("SIGTERM ends a process whose projection is stuck, and its statement too", async ({ expect }) => {
  const { url, running } = await withEndlessStatement();
  const eligo = await serveEligo([], { DATABASE_URL: url, ELIGO_STATEMENT_TIMEOUT_SECONDS: "600" });
  try {
    await eligo.ok("POST", "/v1/events", answered("slow", "pet", "Cat"));
    await expect.poll(running, patiently).toHaveLength(1);
    expect((await eligo.stop()).code).toBe(0);
    await expect.poll(running, patiently).toEqual([]);
    expect(await runSql(url, "select events from event_outbox")).toEqual([{ events: 1 }]);
  } finally {
    await eligo.stop("SIGKILL");
  }
});
