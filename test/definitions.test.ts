import { and, not, saved, select } from "@eligo/client";
import { eventsInEffect } from "@eligo/eligibility";
import { readStream } from "@eligo/event-store";
import { createKey } from "@eligo/http";
import { createProjector, rebuild } from "@eligo/ingest";
import { eventsUpTo, foldQuestion, foldStudy } from "@eligo/schema";
import { apiAt, runSql } from "@eligo/test-support";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { LiveStudies } from "../services/query/src/live/studies.ts";
import { answered, open, times } from "./common.ts";
import { sample } from "./model/generate.ts";

const day = (n) => new Date(Date.UTC(2025, 0, n)).toISOString();
const ids = (prefix, count) =>
  select(
    "participant-id",
    times(count, (n) => `${prefix}${n}`),
  );

test("the events in effect fold like the whole stream at any moment, however much of it the read model covers", async () => {
  let now = Date.parse(day(40));
  const eligo = await open({ clock: () => now });
  const { db, events } = eligo.stores;
  const some = (fields) => fc.record(fields, { requiredKeys: [] });
  const text = fc.constantFrom("a", "b", "c", null);
  const write = fc.record({
    kind: fc.nat(9),
    occurredAt: fc.integer({ min: 1, max: 12 }).map(day),
    study: some({ name: text, places: fc.nat(3), criteria: fc.nat(3).map((n) => ids("p", n)) }),
    question: some({ title: text, description: text }),
  });
  await eligo.ok("PUT", "/v1/studies/s", { criteria: and(), occurredAt: day(1) });
  const histories = [
    ["study/s", foldStudy],
    ["question/q", (some) => foldQuestion("q", some)],
  ];
  for (const [index, { kind, occurredAt, study, question }] of sample(write, 30, 1).entries()) {
    now += 1000;
    const type = ["QuestionCreated", "QuestionRemoved"][kind] ?? "QuestionUpdated";
    const [written] = await Promise.all([
      eligo.ok(kind ? "PATCH" : "PUT", "/v1/studies/s", { ...(!kind && { criteria: and() }), ...study, occurredAt }),
      eligo.ingest([{ type, filterId: "q", ...question, occurredAt }]),
    ]);
    const { name, places, criteria, updatedAt, version } = foldStudy(await readStream(events.store, "study/s"));
    expect(written).toMatchObject({ name, places, criteria, updatedAt, version });
    if (index === 10) await eligo.ok("POST", "/v1/imports", "id,q\np,1");
  }
  const whole = await readStream(events.store, "study/s");
  const { versions } = await eligo.ok("GET", "/v1/studies/s/versions");
  expect(versions).toMatchObject(
    whole.map(({ version, occurredAt }) => {
      const { name, places, criteria } = foldStudy(eventsUpTo(whole, { version, at: occurredAt }));
      return { version, name, places, criteria };
    }),
  );

  const moments = [{}, ...times(13, (n) => ({ at: Date.parse(day(n)) }))].flatMap((moment) => [
    moment,
    { ...moment, version: 17 },
    { ...moment, knownAt: now - 7000 },
  ]);
  for (const covered of [40, 20, 0]) {
    await runSql(eligo.databaseUrl, `delete from definition_field where version > ${covered}`);
    for (const [stream, fold] of histories) {
      const all = await readStream(events.store, stream);
      for (const moment of moments) {
        const few = (await eventsInEffect(db, events.store, [stream], moment)).get(stream) ?? [];
        expect(fold(few), JSON.stringify({ stream, covered, moment })).toEqual(fold(eventsUpTo(all, moment)));
        expect(few.length).toBeLessThan(8);
      }
    }
  }
  expect((await rebuild(eligo.stores)).differences).toBe(0);
  await runSql(eligo.databaseUrl, "delete from definition_field where version = 3");
  expect((await rebuild(eligo.stores)).examples.sort()).toEqual(["question/q", "study/s"]);
});

test("a write, its projection and a look at the past read as many events after 25 versions as after 5", async () => {
  const eligo = await open();
  await eligo.ingest([answered("p", "q", "x")]);
  await eligo.ok("PUT", "/v1/studies/s", { criteria: select("q", "x"), occurredAt: day(1) });
  const read = vi.spyOn(eligo.stores.events.store, "read");
  const counts = [];
  for (let n = 0; n < 25; n++) {
    read.mockClear();
    await eligo.ingest([{ type: "QuestionUpdated", filterId: "q", title: `${n}` }]);
    await eligo.ok("PUT", "/v1/audiences/a", { criteria: ids("p", n) });
    await eligo.ok("PATCH", "/v1/studies/s", { criteria: and(select("q", "x"), ids("p", n)) });
    await eligo.ok("PATCH", "/v1/studies/s", { name: `${n}`, occurredAt: day(2) });
    await eligo.ok("GET", `/v1/participants/p/studies/s/eligibility?at=${new Date().toISOString()}`);
    const pages = await Promise.all(read.mock.results.map(({ value }) => value));
    counts.push(pages.flatMap((page) => [...page.values()].flat()).length);
  }
  expect(counts[4]).toBeGreaterThan(10);
  expect(counts[24]).toBe(counts[4]);
});

test("a backdated write may not leave weights without places at any later moment", async () => {
  const eligo = await open();
  const quotas = [{ id: "q", cells: [{ id: "c", weight: 1, criteria: and() }] }];
  const patch = async (fields, n) =>
    (await eligo.send("PATCH", "/v1/studies/s", { ...fields, occurredAt: day(n) })).status;
  await eligo.ok("PUT", "/v1/studies/s", { criteria: and(), places: 5, occurredAt: day(2) });
  expect([await patch({ quotas }, 6), await patch({ places: 9 }, 8), await patch({ name: "early" }, 1)]).toEqual([
    200, 200, 400,
  ]);
  expect(await patch({ places: null }, 3)).toBe(400);
  expect([await patch({ places: 7 }, 5), await patch({ places: null }, 3), await patch({ quotas }, 4)]).toEqual([
    200, 200, 400,
  ]);
});

test("studies that name one saved audience share it, in the stores and in memory", async () => {
  const eligo = await open();
  await eligo.ingest([answered("p7", "q", "x")]);
  await eligo.ok("PUT", "/v1/audiences/many", { criteria: ids("p", 2000) });
  await eligo.ok("PUT", "/v1/audiences/others", { criteria: not(saved("many")) });
  const studies = new LiveStudies(eligo.stores.db);
  for (const [id, criteria] of [
    ["a", saved("many")],
    ["b", and(not(saved("others")))],
  ]) {
    await eligo.ok("PUT", `/v1/studies/${id}`, { criteria });
    studies.apply({ studies: [id] });
    await studies.refresh();
  }
  const [a, b] = studies.offers({ today: 1, catalogue: new Map() }).all.map(({ condition }) => condition.children[0]);
  expect(a.ids).toHaveLength(2000);
  expect(b).toBe(a);
  const longTexts = `
    select stream as place from event where length(body) > 1000
    union all select id from published_study where length(definition) > 1000
    union all select id from saved_audience_version where length(definition) > 1000`;
  expect(await runSql(eligo.databaseUrl, longTexts)).toEqual([{ place: "audience/many" }, { place: "many" }]);

  // A catch-up may come to a study first.
  await runSql(eligo.databaseUrl, "truncate saved_audience, saved_audience_version, published_study, definition_field");
  await createProjector(eligo.stores.db, eligo.stores.events.store, console).project([
    { stream: "study/b", version: 1 },
  ]);
  await eligo.ok("POST", "/v1/studies/b/admissions", { participantId: "p7" });
});

test("the criteria of active studies are limited, for each workspace and for all, and a study can always be closed", async () => {
  const limits = { ELIGO_MAX_LIVE_CRITERIA_BYTES: "400000", ELIGO_MAX_WORKSPACE_CRITERIA_BYTES: "200000" };
  const eligo = await open({ settings: { ELIGO_ADMIN_KEY: "admin", ...limits } });
  const { key } = await createKey(eligo.stores.db, "researcher", undefined, "lab");
  const lab = apiAt(eligo.url, key);
  const put = async (api, id, study) => (await api.send("PUT", `/v1/studies/${id}`, study)).body.error?.code ?? "ok";
  // Each list takes about 90,000 bytes.
  const list = (prefix) => ({ criteria: ids(prefix, 2000) });

  const racing = await Promise.all(times(4, (n) => put(lab, `lab${n}`, list("l"))));
  expect(racing.toSorted()).toEqual(["limit_exceeded", "limit_exceeded", "ok", "ok"]);
  await eligo.ok("PUT", "/v1/audiences/many", list("m"));
  for (let n = 0; n < 5; n++) expect(await put(eligo, `sharing${n}`, { criteria: saved("many") })).toBe("ok");
  expect([await put(eligo, "x", list("x")), await put(eligo, "y", list("y"))]).toEqual(["ok", "limit_exceeded"]);
  await eligo.ok("PUT", "/v1/studies/y", { ...list("y"), status: "paused" });
  expect((await eligo.send("PATCH", "/v1/studies/y", { status: "active" })).body.error).toMatchObject({
    code: "limit_exceeded",
    message: expect.stringContaining("all active studies may take at most 400000 bytes"),
  });

  const stricter = await open({
    databaseUrl: eligo.databaseUrl,
    settings: { ELIGO_ADMIN_KEY: "admin", ELIGO_MAX_LIVE_CRITERIA_BYTES: "1" },
  });
  await stricter.ok("PATCH", "/v1/studies/x", { name: "Renamed", criteria: ids("x", 1999) });
  await stricter.ok("PATCH", "/v1/studies/x", { status: "closed" });
  await eligo.ok("PATCH", "/v1/studies/y", { status: "active" });
});
