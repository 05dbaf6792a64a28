import { and, range, select } from "@eligo/client";
import { runSql, startEligo } from "@eligo/test-support";
import { expect, onTestFinished, test } from "vitest";
import { answered, open } from "./common.ts";
import { criteria, declarations, event, now, sample, study, studyIds, times } from "./model/generate.ts";
import { matches, reasonsFor, replay } from "./model/naive.ts";

const eligibility = (eligo, id, studyId, query = "") =>
  eligo.ok(
    "GET",
    `/v1/participants/${encodeURIComponent(id)}/studies/${encodeURIComponent(studyId)}/eligibility${query}`,
  );
const admit = (eligo, participantId, studyId) =>
  eligo.send("POST", `/v1/studies/${encodeURIComponent(studyId)}/admissions`, { participantId });

test.each([1, 2])("the past, the present, the list and admission agree with a naive replay (seed %i)", async (seed) => {
  const eligo = await open({ clock: () => Date.parse(now) });
  const sent = sample(event, 150, seed);
  await eligo.ingest([...declarations, ...sent]);
  const versions = [times[0], times[4]].map((occurredAt, round) => ({
    occurredAt,
    studies: Object.fromEntries(
      sample(study, studyIds.length, seed * 10 + round).map((one, place) => [studyIds[place], one]),
    ),
  }));
  for (const { occurredAt, studies } of versions.toReversed()) {
    for (const [id, one] of Object.entries(studies))
      await eligo.ok("PUT", `/v1/studies/${encodeURIComponent(id)}`, { ...one, occurredAt });
  }

  for (const [at, { studies }] of [
    [times[3], versions[0]],
    [times[4], versions[1]],
  ]) {
    const people = replay(sent, at);
    for (const [place, person] of people.entries()) {
      const studyId = studyIds[place % studyIds.length];
      expect((await eligibility(eligo, person.id, studyId, `?at=${at}`)).reasons).toEqual(
        reasonsFor(person, studyId, studies, people, at),
      );
    }
  }

  const { studies } = versions[1];
  // One that holds back some people, and not most.
  const everyone = replay(sent, now);
  const rule = sample(criteria, 100, seed).find((one) => {
    const held = everyone.filter((person) => !matches(one, person, now)).length;
    return held >= 3 && held <= 8;
  });
  await eligo.ok("PUT", "/v1/panel-rule", { criteria: rule });
  const outcomes = new Set();
  for (const [place, { id }] of replay(sent, now).entries()) {
    const people = replay(sent, now);
    const reasons = (studyId) => reasonsFor(people[place], studyId, studies, people, now, rule);
    const allowed = studyIds.filter((studyId) => reasons(studyId).length === 0).sort();
    const listed = await eligo.ok("GET", `/v1/participants/${encodeURIComponent(id)}/studies`);
    expect(listed.studies.map((one) => one.id)).toEqual(allowed);
    const studyId = (place % 2 && allowed[0]) || studyIds[place % studyIds.length];
    expect((await eligibility(eligo, id, studyId)).reasons).toEqual(reasons(studyId));
    const { status, body } = await admit(eligo, id, studyId);
    expect([status, body.error?.reasons ?? []]).toEqual([allowed.includes(studyId) ? 201 : 409, reasons(studyId)]);
    if (status === 201) sent.push({ type: "StudyStarted", participantId: id, studyId, occurredAt: now });
    outcomes.add(status);
  }
  expect([...outcomes].sort()).toEqual([201, 409]);
});

test("explains a past moment with the age, the study and the answers of that moment", async () => {
  let time = Date.parse("2022-06-01T00:00:00Z");
  const eligo = await open({ clock: () => time });
  await eligo.ingest([
    answered("p", "date-of-birth", "2004-01-02", "2021-01-01"),
    answered("p", "job", "Student", "2021-01-01"),
  ]);
  const adults = range("age", { lower: 18 });
  await eligo.ok("PUT", "/v1/studies/s", { criteria: and(adults, select("job", "Nurse")), occurredAt: "2021-06-01" });
  time = Date.parse("2023-01-01T00:00:00Z");
  await eligo.ingest([answered("p", "job", "Nurse", "2021-12-01")]);

  expect(await eligibility(eligo, "p", "s", "?at=2022-01-01")).toMatchObject({
    eligible: false,
    reasons: ["criteria_not_met"],
    explanation: {
      type: "AND",
      matched: false,
      criteria: [
        { ...adults, matched: false, values: [17] },
        { matched: true, values: ["Nurse"] },
      ],
    },
  });
  expect((await eligibility(eligo, "p", "s", "?at=2022-01-02T01:00:00+01:00")).eligible).toBe(true);
  expect(
    (await eligibility(eligo, "p", "s", "?at=2022-01-02&knownAt=2022-07-01")).explanation.criteria[1].values,
  ).toEqual(["Student"]);
  expect((await eligibility(eligo, "p", "s", "?at=2021-05-31")).reasons).toEqual(["not_yet_known"]);
  expect((await eligibility(eligo, "nobody", "s", "?at=2022-05-31")).reasons).toEqual(["not_yet_known"]);
  expect((await eligo.send("GET", "/v1/participants/nobody/studies/s/eligibility")).status).toBe(404);
  expect((await eligo.ok("GET", "/v1/participants/p?at=2021-06-01&fields=job,age")).data).toEqual({
    job: ["Student"],
    age: [17],
  });
  expect((await eligo.ok("GET", "/v1/participants/p?version=2&fields=job")).data).toEqual({ job: ["Student"] });

  const first = await eligo.ok("GET", "/v1/participants/p/history?limit=2");
  const rest = await eligo.ok("GET", `/v1/participants/p/history?cursor=${first.next}`);
  expect([first.events.length, rest]).toMatchObject([
    2,
    { next: null, events: [{ version: 3, responses: ["Nurse"], recordedAt: "2023-01-01T00:00:00.000Z" }] },
  ]);
});

test("admission counts a ban, a start and other admissions that are not projected yet", async () => {
  const eligo = await startEligo();
  onTestFinished(eligo.stop);
  await eligo.ingest(
    ["banned", "busy", "first", "second"].map((participantId) => ({ type: "ParticipantActive", participantId })),
  );
  await eligo.ok("PUT", "/v1/studies/s", { criteria: and(), excludes: ["other"], places: 1 });
  await runSql(eligo.databaseUrl, "alter table participant_state add constraint frozen check (version = 1)");
  await eligo.ok("POST", "/v1/events", [
    { type: "ParticipantBanned", participantId: "banned" },
    { type: "StudyStarted", participantId: "busy", studyId: "other" },
  ]);

  expect((await admit(eligo, "banned", "s")).body.error.reasons).toEqual(["banned"]);
  expect((await admit(eligo, "busy", "s")).body.error.reasons).toEqual(["excluded"]);
  expect((await admit(eligo, "first", "s")).status).toBe(503);
  expect((await admit(eligo, "second", "s")).body.error.reasons).toEqual(["study_full"]);
  await runSql(eligo.databaseUrl, "alter table participant_state drop constraint frozen");
  expect((await admit(eligo, "first", "s")).status).toBe(200);

  await eligo.ingest([{ type: "StudyReturned", participantId: "first", studyId: "s" }]);
  expect((await admit(eligo, "first", "s")).body.error.reasons).toEqual(["already_started"]);
  expect((await admit(eligo, "second", "s")).status).toBe(201);
});

test("a study is patched field by field, honours If-Match, and outlives its question", async () => {
  const eligo = await open();
  await eligo.ingest([answered("p", "job", "Nurse")]);
  const criteria = select("job", "Nurse");
  await eligo.ok("PUT", "/v1/studies/s", { criteria, name: "Nurses", places: 5 });
  await eligo.ingest([{ type: "QuestionRemoved", filterId: "job" }]);

  expect(await eligo.ok("PATCH", "/v1/studies/s", { criteria, places: null })).toMatchObject({
    name: "Nurses",
    places: null,
    version: 2,
  });
  expect((await eligo.send("PATCH", "/v1/studies/s", { name: "x" }, { "if-match": '"1"' })).status).toBe(412);
  expect((await eligo.send("PUT", "/v1/studies/t", { criteria })).body.error.code).toBe("unknown_filter");
  expect((await eligo.send("PUT", "/v1/studies/t", {})).body.error).toMatchObject({
    code: "invalid_audience",
    path: "/criteria",
  });
  expect((await eligo.send("PATCH", "/v1/studies/t", { name: "x" })).status).toBe(404);
  expect((await eligo.ok("GET", "/v1/participants/p/studies")).studies).toEqual([{ id: "s", name: "Nurses" }]);
  expect((await eligo.ok("GET", "/v1/studies/s/count")).count).toBe(1);
  await admit(eligo, "p", "s");
  expect((await eligo.ok("GET", "/v1/studies")).studies).toMatchObject([{ id: "s", placesTaken: 1 }]);
  expect((await eligo.ok("GET", "/v1/studies/s/count")).count).toBe(0);
});

test("excluded names the studies that cause it, and not_yet_known says which of the two is unknown", async () => {
  const eligo = await open();
  const publish = (id, excludes) =>
    eligo.ok("PUT", `/v1/studies/${id}`, { criteria: and(), excludes, occurredAt: "2021-01-01" });
  await publish("main", ["pilot", "both", "untouched"]);
  await publish("both", ["main"]);
  await publish("rival", ["main"]);
  const started = (studyId, occurredAt) => ({ type: "StudyStarted", participantId: "p", studyId, occurredAt });
  await eligo.ingest([
    started("other", "2020-01-01"),
    started("rival", "2022-01-01"),
    started("pilot", "2023-01-01"),
    started("both", "2023-01-01"),
  ]);
  const excluded = { reasons: ["excluded"], excludedBy: ["both", "pilot", "rival"] };
  expect(await eligibility(eligo, "p", "main")).toMatchObject(excluded);
  expect((await admit(eligo, "p", "main")).body.error).toMatchObject(excluded);
  expect((await eligibility(eligo, "p", "main", "?at=2022-06-01")).excludedBy).toEqual(["rival"]);
  expect(await eligibility(eligo, "p", "main", "?at=2021-06-01")).not.toHaveProperty("excludedBy");

  const unknown = async (id, at) => (await eligibility(eligo, id, "main", `?at=${at}`)).notYetKnown;
  expect(await unknown("p", "2019-01-01")).toEqual(["participant", "study"]);
  expect(await unknown("p", "2020-06-01")).toEqual(["study"]);
  expect(await unknown("nobody", "2022-01-01")).toEqual(["participant"]);
});
