import { and, EligoClient, not, or, saved, select } from "@eligo/client";
import { rebuild } from "@eligo/ingest";
import { runSql } from "@eligo/test-support";
import { expect, test } from "vitest";
import { answered, onBothEngines, open } from "./common.ts";
import { criteria, declarations, event, now, sample } from "./model/generate.ts";
import { audienceOf, matches, replay } from "./model/naive.ts";

test("saved audiences that name each other agree with the naive evaluator, whatever is saved later", async () => {
  const eligo = await open({ clock: () => Date.parse(now) });
  const client = new EligoClient({ url: eligo.url });
  const sent = sample(event, 150, 1);
  await eligo.ingest([...declarations, ...sent]);
  const people = replay(sent, now);
  const versions = { a: [], b: [] };
  const studies = [];
  for (const [round, own] of sample(criteria, 12, 2).entries()) {
    const [id, other] = round % 2 ? ["a", "b"] : ["b", "a"];
    const join = (inner) => (round % 3 ? or(own, not(inner)) : and(not(own), inner));
    const latest = versions[other].at(-1);
    await client.putAudience(id, { criteria: latest ? join(saved(other)) : own });
    versions[id].push(latest ? join(latest) : own);
    await client.putStudy(`study${10 + round}`, { criteria: saved(id) });
    studies.push({ id: `study${10 + round}`, criteria: versions[id].at(-1) });
  }
  for (const [id, all] of Object.entries(versions)) {
    for (const [index, criteria] of all.entries()) {
      const { length } = audienceOf(people, { criteria, activeWithinDays: null }, now);
      expect(await onBothEngines(eligo, saved(id, { version: index + 1 }))).toEqual([length, length]);
    }
    await client.deleteAudience(id);
  }
  for (const person of people.filter(({ banned }) => !banned)) {
    const wanted = studies.filter(({ criteria }) => matches(criteria, person, now));
    expect((await client.studiesFor(person.id)).studies.map(({ id }) => id)).toEqual(wanted.map(({ id }) => id));
  }
});

async function withNurses() {
  const eligo = await open();
  const client = new EligoClient({ url: eligo.url });
  await eligo.ingest([answered("p", "job", "Nurse")]);
  await client.putAudience("nurses", { name: "Nurses", criteria: select("job", "Nurse") });
  return { eligo, client };
}

test("every version is kept, listed, guarded by If-Match and rebuilt, until a deletion hides them", async () => {
  const { eligo, client } = await withNurses();
  const mistyped = { criteria: select("job", "Nurce") };
  await expect(client.putAudience("nurses", mistyped, { ifVersion: 0 })).rejects.toMatchObject({ status: 412 });
  expect(await client.putAudience("nurses", mistyped, { ifVersion: 1 })).toMatchObject({
    version: 2,
    name: null,
    warnings: [expect.stringContaining('"Nurse"')],
  });
  const pinned = saved("nurses", { version: 2 });
  expect((await client.putAudience("others", { criteria: not(saved("nurses")) })).criteria).toEqual(not(pinned));

  await runSql(eligo.databaseUrl, "truncate saved_audience, saved_audience_version");
  expect((await rebuild(eligo.stores)).differences).toBe(2);
  expect(await client.getAudience("nurses", { version: 1 })).toMatchObject({ version: 1, name: "Nurses" });
  await expect(client.getAudience("nurses", { version: 3 })).rejects.toMatchObject({ status: 404 });
  const first = await client.listAudiences({ limit: 1 });
  expect([first, await client.listAudiences({ cursor: first.next })]).toMatchObject([
    { audiences: [{ id: "nurses", version: 2 }] },
    { audiences: [{ id: "others" }], next: null },
  ]);

  await client.deleteAudience("nurses");
  for (const gone of [() => client.getAudience("nurses"), () => client.deleteAudience("nurses")])
    await expect(gone()).rejects.toMatchObject({ status: 404 });
  expect([(await client.listAudiences()).audiences.length, await eligo.count(saved("others"))]).toEqual([1, 1]);
  const includeDeleted = true;
  expect(await client.getAudience("nurses", { version: 1, includeDeleted })).toMatchObject({
    name: "Nurses",
    deleted: true,
  });
  expect((await client.listAudiences({ includeDeleted })).audiences.map(({ deleted }) => deleted)).toEqual([
    true,
    undefined,
  ]);
  expect((await client.putAudience("nurses", mistyped, { ifVersion: 0 })).version).toBe(3);
});

test("a study shows the version that it pinned, explains it, and can be written back after a deletion", async () => {
  const { client } = await withNurses();
  const quotas = [{ id: "q", cells: [{ id: "c", criteria: saved("nurses"), places: 1 }] }];
  const study = await client.putStudy("s", { criteria: saved("nurses"), quotas });
  const pinned = saved("nurses", { version: 1 });
  expect([study.criteria, study.quotas[0].cells[0].criteria]).toEqual([pinned, pinned]);
  await client.deleteAudience("nurses");
  await client.putStudy("s", { criteria: study.criteria, quotas: study.quotas });
  expect((await client.eligibility("p", "s")).explanation).toEqual({
    ...pinned,
    matched: true,
    criteria: { ...select("job", "Nurse"), matched: true, values: ["Nurse"] },
  });
  await expect(client.putStudy("t", { criteria: pinned })).rejects.toMatchObject({ code: "invalid_audience" });
});

test("a wrong reference is refused at its own path, and so is a chain that would expand past the limits", async () => {
  const { eligo, client } = await withNurses();
  for (const [criteria, path] of [
    [and(saved("nobody")), "/criteria/criteria/0/audienceId"],
    [saved("nurses", { version: 2 }), "/criteria/version"],
    [saved("nurses", { version: 0 }), "/criteria/version"],
    [{ ...saved("nurses"), criteria: and() }, "/criteria/criteria"],
  ])
    await expect(client.count(criteria)).rejects.toMatchObject({ code: "invalid_audience", path });

  // Each version names the one before it twice. The eleventh of these would have 8,189 criteria.
  const double = () => client.putAudience("nurses", { criteria: or(saved("nurses"), saved("nurses")) });
  for (let times = 0; times < 10; times++) await double();
  await expect(double()).rejects.toMatchObject({ code: "limit_exceeded", path: "/criteria/criteria/1" });
  expect((await client.getAudience("nurses")).version).toBe(11);

  await eligo.ingest([{ type: "QuestionRemoved", filterId: "job" }]);
  await expect(client.count(not(saved("nurses")))).rejects.toMatchObject({
    code: "unknown_filter",
    path: "/criteria/criteria",
    message: expect.stringContaining('saved audience "nurses"'),
  });
});
