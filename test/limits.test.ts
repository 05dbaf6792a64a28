import { and, not, or, range, select, text } from "@eligo/client";
import { createDatabase, runSql, serveEligo } from "@eligo/test-support";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { answered, lock, onBothEngines, open, statementsWaiting, times } from "./common.ts";
import { criteria, declarations, event, quotas, sample } from "./model/generate.ts";

const nots = (depth) =>
  `{"criteria":${'{"type":"NOT","criteria":'.repeat(depth)}{"type":"AND","criteria":[]}${"}".repeat(depth)}}`;

test("under a memory cap, input past each limit is refused and input just below it works", async () => {
  const eligo = await serveEligo([], {
    DATABASE_URL: await createDatabase(),
    NODE_OPTIONS: "--max-old-space-size=400",
  });
  onTestFinished(() => eligo.stop());
  await eligo.ingest(
    times(3, (n) => [answered(`p${n}`, "q", n), answered(`p${n}`, "long", "x".repeat(65_536))]).flat(),
  );
  const ids = (count) =>
    select(
      "participant-id",
      times(count, (n) => `p${n + 1}`),
    );
  const wide = (count) => or(...times(count, (n) => (n % 2 ? not(range("q", { upper: n })) : select("q", n))));

  const refusals = [
    ["/v1/count", nots(100_000), 400],
    ["/v1/count", nots(64), 400],
    ["/v1/count", { criteria: wide(3400) }, 400],
    ["/v1/count", { criteria: ids(1_000_001) }, 400],
    ["/v1/count", " ".repeat(33 * 2 ** 20), 413],
    [
      "/api/v1/eligibility-count/",
      `{"filters":[${'{"filter_id":"or","selected_filters":['.repeat(50_000)}${"]}".repeat(50_000)}]}`,
      400,
    ],
    ["/v1/events", times(50_001, () => ({})), 400],
    ["/v1/events", answered("p", "q", "é".repeat(32_769)), 400],
    [
      "/v1/events",
      answered(
        "p",
        "q",
        times(5, (n) => String(n).repeat(60_000)),
      ),
      400,
    ],
  ];
  for (const [path, body, status] of refusals) {
    const reply = await eligo.send("POST", path, body);
    expect([reply.status, reply.body.error.code ?? reply.body.error.error_code]).toEqual([status, "limit_exceeded"]);
  }
  expect(
    (await eligo.send("PUT", "/v1/participants/p", `{"data":${'{"a":'.repeat(100_000)}1${"}".repeat(100_001)}`)).status,
  ).toBe(400);

  const badResponses = JSON.stringify(answered("p", "q", "x")).replace('"x"', `${"{},".repeat(2_000_000)}{}`);
  expect((await eligo.send("POST", "/v1/events", badResponses)).status).toBe(400);
  await eligo.ingest(times(20_000, (n) => ({ type: "QuestionUpdated", filterId: "renamed", title: `${n}` })));
  expect((await eligo.ok("GET", "/v1/filters/renamed")).title).toBe("19999");

  expect((await eligo.ok("POST", "/v1/count", nots(62))).count).toBe(3);
  expect(await onBothEngines(eligo, ids(500_000))).toEqual([2, 2]);
  await eligo.ingest([answered('a"\\,{', "q", 0)]);
  expect(await onBothEngines(eligo, select("participant-id", [...ids(30_000).selectedValues, 'a"\\,{']))).toEqual([
    3, 3,
  ]);
  expect(await onBothEngines(eligo, wide(3300))).toEqual([3, 3]);
  expect(
    await eligo.count(
      select(
        "q",
        times(100_000, (n) => n + 2),
      ),
    ),
  ).toBe(1);
  await eligo.ok("PUT", "/v1/studies/s", { criteria: ids(100_000) });
  expect((await eligo.ok("GET", "/v1/participants/p1/studies")).studies).toHaveLength(1);
});

test("a statement stops when its client leaves or its time is up, and other requests go on meanwhile", async () => {
  const eligo = await open({ settings: { ELIGO_STATEMENT_TIMEOUT_SECONDS: "4" } });
  await eligo.ingest([answered("p", "q", "Yes")]);
  await lock(eligo, "participant_response_q");
  const waiting = () => statementsWaiting(eligo);
  const body = JSON.stringify({ criteria: select("q", "Yes"), engine: "sql" });

  const patient = eligo.send("POST", "/v1/funnel", body);
  const leaving = new AbortController();
  fetch(`${eligo.url}/v1/count`, { method: "POST", body, signal: leaving.signal }).catch(() => {});
  await expect.poll(waiting, { timeout: 10_000 }).toBe(2);
  leaving.abort();
  await expect.poll(waiting, { timeout: 10_000 }).toBe(1);
  expect(await eligo.count(and())).toBe(1);
  expect((await patient).body.error).toMatchObject({ code: "unavailable", message: "The database took too long." });
});

test("an audience's text is limited as a whole, and all its look-ups share one time-out", async () => {
  const eligo = await open({ settings: { ELIGO_STATEMENT_TIMEOUT_SECONDS: "1" } });
  await eligo.ingest([answered("p", "job", "Night nurse")]);
  const fuzzy = (count) => or(...times(count, () => text("job", "night nurs", { mode: "fuzzy" })));
  expect(await eligo.count(fuzzy(2))).toBe(1);
  await eligo.ok("POST", "/v1/compile", { criteria: fuzzy(100) });
  const cells = ["c", "d"].map((id) => ({ id, places: 1, criteria: fuzzy(51) }));
  for (const [method, path, body] of [
    ["POST", "/v1/count", { criteria: fuzzy(101) }],
    ["PUT", "/v1/studies/s", { criteria: and(), quotas: [{ id: "q", cells }] }],
  ]) {
    expect((await eligo.send(method, path, body)).body.error).toMatchObject({
      code: "limit_exceeded",
      message: "An audience may search for at most 1000 characters of text in all.",
    });
  }

  // Each statement now takes well under the time-out, and twenty take well over it.
  await runSql(
    eligo.databaseUrl,
    `alter function has_similar_part rename to quick;
    create function has_similar_part(int4[], int4[], int, int, int) returns boolean
    as 'select pg_sleep(0.2) is not null' language sql`,
  );
  const { body } = await eligo.send("POST", "/v1/count", { criteria: fuzzy(20) });
  expect(body.error).toMatchObject({ code: "unavailable", message: "The database took too long." });
});

test("a history too long to group or sort by is refused at once, with what to do", async () => {
  const eligo = await open();
  await eligo.ingest([{ type: "StudyCompleted", participantId: "p", studyId: "s" }]);
  await runSql(
    eligo.databaseUrl,
    `insert into packed_study select n, array_fill(1, array[1000000]), '{}', '{}', '{}', '{}', '{}'
    from generate_series(100, 105) as n`,
  );
  for (const [path, more, at] of [
    ["/v1/breakdown", { by: "studies-started" }, "/by"],
    ["/v1/search", { sort: { by: "studies-started" } }, "/sort/by"],
  ]) {
    const { error } = (await eligo.send("POST", path, { criteria: and(), ...more })).body;
    expect(error).toMatchObject({ code: "limit_exceeded", path: at, hint: expect.stringContaining("SELECT") });
  }
  expect(await eligo.ok("GET", "/v1/filters/studies-started")).toMatchObject({ values: [], truncated: true });
  const { groups } = await eligo.ok("POST", "/v1/breakdown", { criteria: and(), by: "studies-completed" });
  expect(groups).toEqual([{ value: "s", count: 1 }]);
});

const nasty = fc.oneof(
  fc.jsonValue({ maxDepth: 1 }),
  fc.constantFrom(
    null,
    "",
    " ",
    "\0",
    "\ud800",
    "__proto__",
    1e308,
    -1e308,
    2 ** 31,
    -1,
    0.5,
    "9999999 YEARS",
    "0000-01-01",
    "9999-12-31",
    "x".repeat(5000),
    "age",
    "participant-id",
    "studies-started",
  ),
);

/** Valid input with one part replaced, removed or added. */
function mutate(value, [choice, ...choices], replacement) {
  if (typeof value !== "object" || value === null || choice === undefined || choice % 11 === 0) return replacement;
  const keys = Object.keys(value);
  const key = keys[choice % (keys.length || 1)] ?? "0";
  return Object.assign(Array.isArray(value) ? [...value] : { ...value }, {
    [key]: choice % 13 === 0 ? undefined : mutate(value[key], choices, replacement),
  });
}

test("no mangled audience, event, document or study is a 500, and whatever is accepted is projected", async () => {
  const eligo = await open();
  await eligo.ingest([...declarations, ...sample(event, 60, 1)]);
  await eligo.ok("PUT", "/v1/audiences/all", { criteria: and() });
  const mutations = sample(fc.tuple(fc.array(fc.nat(1000), { minLength: 6, maxLength: 6 }), nasty), 600, 2);
  const [audiences, events] = [sample(criteria, 600, 3), sample(event, 600, 4)];
  const someQuotas = sample(quotas, 600, 5);
  const statuses = new Set();
  for (const [n, [choices, replacement]] of mutations.entries()) {
    const asked = { criteria: audiences[n], activeWithinDays: 90, engine: n % 5 ? "bitmap" : "sql" };
    const [method, path, valid] = [
      ["POST", "/v1/count", asked],
      ["POST", "/v1/count", { criteria: and(audiences[n]), engine: "sql" }],
      ["POST", "/v1/breakdown", { ...asked, by: "hours", buckets: [0, 5] }],
      [
        "POST",
        "/v1/search",
        { ...asked, sort: { by: "age" }, limit: 3, offset: 1, fields: ["age"], sample: { size: 4, seed: 1 } },
      ],
      ["POST", "/v1/events?wait=true", [events[n]]],
      [
        "POST",
        "/v1/events?wait=true",
        [{ type: "QuestionUpdated", filterId: "fuzzed", title: "t", min: 1, max: 5, choices: [1], strict: true }],
      ],
      [
        "PATCH",
        "/v1/participants/p1",
        { data: { age: 3, a: { b: ["c"] }, "studies-started": ["s"], "date-of-birth": "2000-01-01" } },
      ],
      [
        "PUT",
        "/v1/studies/fuzzed",
        { criteria: audiences[n], name: "n", places: 3, excludes: ["s1"], occurredAt: "2020-01-01" },
      ],
      ["PUT", "/v1/studies/balanced", { criteria: and(), places: 3, quotas: someQuotas[n], timeLimitSeconds: 60 }],
      ["POST", "/v1/feasibility", { ...asked, places: 3, quotas: someQuotas[n] }],
      ["POST", "/v1/search", { criteria: and(), sample: { size: 2, quotas: someQuotas[n] } }],
      [
        "PUT",
        "/v1/audiences/fuzzed",
        { name: "n", criteria: and(audiences[n], { type: "AUDIENCE", audienceId: "all", version: 1 }) },
      ],
    ][n % 12];
    const body = JSON.stringify(mutate(valid, choices, replacement));
    const { status } = await eligo.send(method, path, body);
    expect(status, `${path} ${body}`).toBeLessThan(500);
    statuses.add(status);
  }
  expect([...statuses].sort()).toEqual([200, 400]);
  for (const path of [
    "/v1/participants/%E0%A4%A",
    "/v1/participants/%00",
    "/v1/studies?cursor=%00",
    "/v1/participants/p1?at=soon",
    "/v1/filters?limit=-1",
    "/v1/filters?x=1",
  ]) {
    expect((await eligo.send("GET", path)).body.error.code).toBe("invalid_request");
  }
  expect((await eligo.send("GET", "/v1/participants/p1/studies")).status).toBe(200);
});
