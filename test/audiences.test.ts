import { and, EligoClient, not, range, select, text } from "@eligo/client";
import { runSql } from "@eligo/test-support";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { answered, onBothEngines, open, times } from "./common.ts";

test("compile gives the statement that SQL counts by, with users' text only in its parameters", async () => {
  const eligo = await open();
  const sly = "'; drop table participant; --";
  await eligo.ingest([
    answered("a", sly, sly),
    answered("b", sly, "x"),
    { type: "StudyStarted", participantId: "b", studyId: sly },
  ]);
  const criteria = and(text(sly, sly, { mode: "contains" }), not(select("studies-started", sly)));
  const { sql, parameters } = await eligo.ok("POST", "/v1/compile", { criteria });
  expect(sql).not.toContain("drop");
  expect(await runSql(eligo.databaseUrl, sql, parameters)).toEqual([{ count: "1" }]);
});

test("mistakes come with the nearest filters and choices, and the window explains an empty count", async () => {
  const eligo = await open();
  const client = new EligoClient({ url: eligo.url });
  await eligo.ingest([answered("a", "colour", "Green", "2020-01-01"), answered("b", "colour", "Red", "2020-01-01")]);
  await expect(client.count(not(select("color", "Red")))).rejects.toMatchObject({
    code: "unknown_filter",
    path: "/criteria/criteria/filterId",
    hint: expect.stringMatching(/are "colour"/),
  });
  await expect(client.count(and(), { activeWithin: 3 })).rejects.toMatchObject({
    code: "invalid_request",
    path: "/activeWithin",
  });
  for (const engine of ["bitmap", "sql"]) {
    expect(await client.count(select("colour", ["Gren", "red"]), { engine })).toMatchObject({
      count: 0,
      activeWithinDays: 90,
      warnings: [
        'Nobody answered "colour" with "Gren". The nearest choices are "Green", "Red".',
        expect.stringContaining("last 90 days"),
      ],
    });
  }
});

test("TEXT matches stems, substrings and near spellings, in counts and in studies, also for later answers", async () => {
  const eligo = await open();
  await eligo.ingest([
    answered("a", "job", "I run marathons"),
    answered("b", "job", "Night nurse"),
    answered("c", "job", "No"),
    answered("d", "job", "Ärztin"),
  ]);
  const cases = [
    [text("job", "running marathon"), ["a"]],
    [text("job", "no"), ["c"]],
    [text("job", "ÄRZTIN"), ["d"]],
    [text("job", "urs"), []],
    [text("job", "urs", { mode: "contains" }), ["b", "later"]],
    [text("job", "nurce", { mode: "fuzzy" }), ["b", "later"]],
  ];
  for (const [place, [criteria]] of cases.entries()) {
    await eligo.ok("PUT", `/v1/studies/${place}`, { criteria });
    await eligo.count(criteria);
  }
  await eligo.ingest([answered("later", "job", "School nurse")]);
  for (const [criteria, ids] of cases) expect(await onBothEngines(eligo, criteria)).toEqual([ids.length, ids.length]);
  for (const id of ["a", "b", "c", "d", "later"]) {
    const { studies } = await eligo.ok("GET", `/v1/participants/${id}/studies`);
    expect(studies.map((study) => Number(study.id))).toEqual(
      cases.flatMap(([, ids], place) => (ids.includes(id) ? [place] : [])),
    );
  }
  expect((await eligo.send("POST", "/v1/studies/5/admissions", { participantId: "later" })).status).toBe(201);
});

test("the catalogue is ranked, forgives typos, and shows declared spellings with their counts", async () => {
  const eligo = await open();
  const question = (filterId, fields) => ({ type: "QuestionCreated", filterId, ...fields });
  await eligo.ingest([
    question("q1", { title: "Sports", description: "Which hand holds the racket?" }),
    question("q2", { title: "Handedness", choices: ["Left", "Right"] }),
    question("q3", { title: "Country", choices: ["España"] }),
    question("q4", { title: "Handedness, again" }),
    { type: "QuestionRemoved", filterId: "q4" },
    { type: "QuestionUpdated", filterId: "q4", title: "Handedness, still removed" },
    answered("a", "q2", " LEFT"),
    answered("b", "q2", ["left", "Neither"]),
  ]);
  const found = async (q) => (await eligo.ok("GET", `/v1/filters?q=${q}`)).filters.map(({ filterId }) => filterId);
  expect([
    await found("hand"),
    await found("handednes"),
    await found("cuontry"),
    await found("espana"),
    await found("zzzz"),
  ]).toEqual([["q2", "q1"], ["q2"], ["q3"], ["q3"], []]);
  expect((await eligo.ok("GET", "/v1/filters/q2")).values).toEqual([
    { value: "Left", count: 2 },
    { value: "Neither", count: 1 },
  ]);
  const first = await eligo.ok("GET", "/v1/filters?limit=10");
  expect([first.filters.length, (await eligo.ok("GET", `/v1/filters?cursor=${first.next}`)).filters.length]).toEqual([
    10, 7,
  ]);
});

test.each(["bitmap", "sql"])("the catalogue tells which filters are used and answered, on %s", async (engine) => {
  const eligo = await open({ settings: { ELIGO_ENGINE: engine } });
  await eligo.ingest([
    { type: "QuestionCreated", filterId: "unasked" },
    answered("a", "job", "Nurse"),
    answered("a", "2nd-job", "Cook"),
    answered("a", "cleared", "Yes"),
    answered("a", "cleared", []),
    answered("b", "only-banned", "Yes"),
    answered("b", "age", 30),
    { type: "ParticipantBanned", participantId: "b" },
  ]);
  for (const criteria of times(2, () => select("job", "Nurse"))) await eligo.ok("POST", "/v1/funnel", { criteria });
  const listed = async (field) =>
    (await eligo.ok("GET", "/v1/filters?usage")).filters.filter((filter) => filter[field]);
  expect((await listed("hasAnswers")).map(({ filterId }) => filterId)).toEqual([
    "2nd-job",
    "approval-count",
    "job",
    "last-active-at",
    "participant-id",
  ]);
  await expect.poll(() => listed("uses"), { timeout: 20_000 }).toMatchObject([{ filterId: "job", uses: 2 }]);
  expect((await eligo.ok("GET", "/v1/filters?q=previous+study")).filters[0].filterId).toBe("studies-started");
});

test("a cursor neither repeats nor skips while others join and leave", async () => {
  const eligo = await open();
  const client = new EligoClient({ url: eligo.url });
  await eligo.ingest(times(30, (n) => answered(`p${n}`, "score", n % 4)));
  for (const [round, sort] of [undefined, { by: "score", direction: "desc" }].entries()) {
    const seen = [];
    for (let cursor, page = 0; cursor !== null; page++) {
      const { participants, next } = await client.search(range("score", { lower: 0 }), { limit: 6, cursor, sort });
      seen.push(...participants.map(({ id }) => id).filter((id) => id.startsWith("p")));
      await eligo.ingest([
        answered(`new${round}-${page}`, "score", 3),
        answered(`new${round}-${page - 1}`, "score", []),
      ]);
      cursor = next;
    }
    expect(seen.sort()).toEqual(times(30, (n) => `p${n}`).sort());
  }
  const page = (options) =>
    client.search(range("score", { lower: 0 }), options).then(({ participants }) => participants);
  expect(await page({ offset: 3, limit: 2 })).toEqual((await page({ limit: 5 })).slice(3));
  await expect(client.breakdown(select("score", 99), "score", { buckets: [3, 1] })).rejects.toMatchObject({
    path: "/buckets/1",
  });
  await expect(page({ cursor: "nonsense" })).rejects.toMatchObject({ code: "invalid_request" });
});

test("an export opens in a spreadsheet with its accents, and no cell is a formula", async () => {
  const eligo = await open();
  await eligo.ingest([
    answered("=id", "+note", "=1+1"),
    answered("b", "+note", 'Málaga, "sur"\n;=2'),
    answered("b", "constructor", -3),
  ]);
  const csv = await eligo.ok("POST", "/v1/export", { criteria: and(), fields: ["+note", "constructor"] });
  expect(csv.startsWith("\ufeff")).toBe(true);
  const rows = parse(csv, { bom: true });
  expect(rows).toHaveLength(3);
  expect(rows.flat().filter((cell) => /^[=+@]/.test(cell))).toEqual([]);
  expect(rows.find(([id]) => id === "b")).toEqual(["b", 'Málaga, "sur"\n;=2', "-3"]);
});
