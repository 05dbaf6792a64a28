import { and, not, range, select } from "@eligo/client";
import { createKey } from "@eligo/http";
import { apiAt, runSql } from "@eligo/test-support";
import { expect, test } from "vitest";
import { answered, open, times } from "./common.ts";

const warningsOf = async (api, criteria) => (await api.ok("POST", "/v1/count", { criteria })).warnings;

test("a value is warned about, and no longer offered, from the moment its last holder loses it", async () => {
  const eligo = await open();
  const reader = await open({ databaseUrl: eligo.databaseUrl, role: "query" });
  await eligo.ingest([answered("other", "illness", "Asthma")]);
  const losses = {
    changed: (id) => eligo.ingest([answered(id, "illness", "Asthma")]),
    cleared: (id) => eligo.ok("PUT", `/v1/participants/${id}`, { data: {} }),
    banned: (id) => eligo.ingest([{ type: "ParticipantBanned", participantId: id }]),
    deleted: (id) => eligo.ok("DELETE", `/v1/participants/${id}`),
    erased: (id) => eligo.ok("POST", `/v1/participants/${id}/erasure`),
  };
  const lupus = select("illness", "Lupus");
  for (const [way, lose] of Object.entries(losses)) {
    await eligo.ingest([answered(`${way}-1`, "illness", "Lupus"), answered(`${way}-2`, "illness", "Lupus")]);
    for (const id of [`${way}-1`, `${way}-2`]) {
      expect([id, await warningsOf(reader, lupus)]).toEqual([id, []]);
      await lose(id);
    }
    expect([way, await warningsOf(reader, and(lupus, select("illness", "Lupos")))]).toEqual([
      way,
      ["Lupus", "Lupos"].map((value) => `Nobody answered "illness" with "${value}". The nearest choices are "Asthma".`),
    ]);
  }
});

test("numbers and dates are followed too, and their hints are the nearest by value", async () => {
  const eligo = await open();
  await eligo.ingest([
    { type: "QuestionCreated", filterId: "size", dataType: "number" },
    { type: "QuestionCreated", filterId: "moved", dataType: "date" },
    ...[9, 10, 11, 100].map((size) => answered(`p${size}`, "size", size)),
    answered("p10", "moved", "2020-01-01"),
  ]);
  const criteria = and(select("size", "10.0"), select("moved", "2020-01-01"));
  expect(await warningsOf(eligo, criteria)).toEqual([]);
  await eligo.ingest([answered("p10", "size", 13), answered("p10", "moved", "2021-01-01")]);
  const [size, moved] = await warningsOf(eligo, criteria);
  expect(size).toMatch(/^Nobody answered "size" with "10". The nearest choices are ("9", "11"|"11", "9"), "13".$/);
  expect(moved).toBe('Nobody answered "moved" with "2020-01-01". The nearest choices are "2021-01-01".');
});

test("a range on a question that holds nothing of its kind is warned about, and a hint offers only what is held", async () => {
  const eligo = await open();
  await eligo.ingest([
    { type: "QuestionCreated", filterId: "pet", choices: ["Cat", "Rat", "Dog"] },
    answered("p", "pet", "Dog"),
    answered("p", "size", 5),
  ]);
  const anyValue = { type: "SELECT", filterId: "size", selectedRange: {} };
  const dates = range("size", { lower: "2020-01-01" });
  const criteria = and(
    dates,
    not(dates),
    range("pet", { lower: 1 }),
    range("size", { lower: 9 }),
    select("pet", "Bat"),
  );
  const wanted = [
    'Nobody answered "size" with a date, so a range of dates matches nobody.',
    'Nobody answered "pet" with a number, so a range of numbers matches nobody.',
    'Nobody answered "pet" with "Bat". The nearest choices are "Dog".',
  ];
  expect([await warningsOf(eligo, criteria), await warningsOf(eligo, anyValue)]).toEqual([wanted, []]);
  for (const path of ["/v1/studies/s", "/v1/audiences/a"])
    expect((await eligo.ok("PUT", path, { criteria })).warnings).toEqual(wanted);
  await eligo.ingest([answered("q", "size", "2021-01-01")]);
  expect(await warningsOf(eligo, dates)).toEqual([]);
  await eligo.ingest([{ type: "ParticipantBanned", participantId: "q" }]);
  expect(await warningsOf(eligo, dates)).toEqual(wanted.slice(0, 1));
});

test("a warm count reads no response, also after others have changed their answers", async () => {
  const eligo = await open();
  await eligo.ingest([answered("first", "pet", "Cat")]);
  await eligo.ingest([answered("second", "pet", "Cat")]);
  expect(await warningsOf(eligo, select("pet", "Cat"))).toEqual([]);
  await eligo.ingest([answered("second", "pet", "Dog"), answered("first", "job", "Baker")]);
  await runSql(eligo.databaseUrl, "alter table participant_response_p rename to out_of_reach");
  expect(await eligo.ok("POST", "/v1/count", { criteria: select("pet", "Cat") })).toMatchObject({
    count: 1,
    warnings: [],
  });
});

test("a study's write warns, also past a long list, and shows a researcher no rare value", async () => {
  const eligo = await open({ settings: { ELIGO_ADMIN_KEY: "an-operators-own-key" } });
  const towns = times(1200, (n) => `town ${n}`);
  await eligo.ingest([
    ...times(11, (n) => answered(`p${n}`, "job", n < 10 ? "Nurse" : "Astronaut")),
    answered("p0", "town", [...towns, "Zanzibar"]),
  ]);
  const researcher = apiAt(eligo.url, (await createKey(eligo.stores.db, "researcher")).key);
  const write = async (api, method, body) => (await api.ok(method, "/v1/studies/s", body)).warnings;
  const typo = not(select("job", "Astronot"));
  const nobody = 'Nobody answered "job" with "Astronot". The nearest choices are';

  expect(await write(eligo, "PUT", { criteria: and(select("town", towns), typo, typo) })).toEqual([
    `${nobody} "Astronaut", "Nurse".`,
  ]);
  expect(await write(researcher, "PATCH", { criteria: typo })).toEqual([`${nobody} "Nurse".`]);
  expect(await write(eligo, "PATCH", { name: "Renamed" })).toEqual([]);
  expect(await write(eligo, "PUT", { criteria: select("job", "nurse") })).toEqual([]);
  expect(await write(eligo, "PUT", { criteria: select("town", "Zansibar") })).toEqual([
    expect.stringContaining('are "Zanzibar"'),
  ]);
});
