import { select } from "@eligo/client";
import { runSql, startEligo } from "@eligo/test-support";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { answered, onBothEngines, open, statementsWaiting, times } from "./common.ts";
import { groupingSuite } from "./grouping/suite.ts";

let eligo;
beforeAll(async () => {
  eligo = await startEligo();
});
afterAll(() => eligo.stop());

groupingSuite(() => eligo);

test("single events, studies and admissions go live while the projection of a large batch is held up", async () => {
  await eligo.ingest([answered("locked", "pet", "Dog")]);
  const blocker = await eligo.stores.database.pool.connect();
  onTestFinished(() => blocker.release(true));
  const stream = eligo.stores.events.participantStream("locked");
  await blocker.query("begin");
  await blocker.query("select from participant_state where stream = $1 for update", [stream]);
  const batch = eligo.ingest([answered("locked", "pet", "Cat"), ...times(200, (n) => answered(`h${n}`, "pet", "Cat"))]);
  await expect.poll(() => statementsWaiting(eligo)).toBeGreaterThan(0);

  await eligo.ingest([answered("single", "pet", "Eel")]);
  await eligo.ok("PUT", "/v1/studies/eels", { status: "active", criteria: select("pet", "Eel") });
  expect((await eligo.send("POST", "/v1/studies/eels/admissions", { participantId: "single" })).status).toBe(201);
  expect(await onBothEngines(eligo, select("pet", "Cat"))).toEqual([0, 0]);

  await blocker.query("rollback");
  await batch;
  expect(await onBothEngines(eligo, select("pet", "Cat"))).toEqual([201, 201]);
});

test("a service that stops answers the requests that it has begun, and projects their events", async () => {
  const stopping = await open();
  const { store } = stopping.stores.events;
  const { append } = store;
  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  let events = 0;
  vi.spyOn(store, "append").mockImplementation(async (appends) => {
    events += appends.length;
    await held;
    return append(appends);
  });
  const replies = Promise.all(times(10, (n) => stopping.send("POST", "/v1/events", answered(`p${n}`, "pet", "Cat"))));
  await expect.poll(() => events).toBe(10);
  const stopped = stopping.stop();
  release();
  expect((await replies).map(({ status }) => status)).toEqual(times(10, () => 202));
  await stopped;
  expect(await runSql(stopping.databaseUrl, "select count(*) from participant")).toEqual([{ count: "10" }]);
});
