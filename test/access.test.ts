import { request } from "node:http";
import { and, range, saved, select } from "@eligo/client";
import { createKey, revokeKey } from "@eligo/http";
import { apiAt, createDatabase, runEligo } from "@eligo/test-support";
import { expect, test } from "vitest";
import { answered, dump, open, times } from "./common.ts";

/** Who reaches what, besides `admin`. A route that is not listed here must be closed to everyone else. */
const reaches = {
  anyone: ["GET /healthz", "GET /readyz", "GET /openapi.json"],
  ingest: ["POST /v1/events", "POST /v1/imports", "GET /v1/imports", "DELETE /v1/imports/:id", "GET /v1/access"],
  researcher: [
    ...["count", "compile", "funnel", "breakdown", "feasibility"].map((name) => `POST /v1/${name}`),
    ...[
      "GET /v1/filters",
      "GET /v1/filters/:id",
      "GET /v1/access",
      "POST /api/v1/eligibility-count/",
      "GET /api/v1/filters/",
    ],
    ...[
      "GET /v1/studies",
      "GET /v1/studies/:id",
      "GET /v1/studies/:id/count",
      "GET /v1/studies/:id/progress",
      "GET /v1/studies/:id/versions",
      "PUT /v1/studies/:id",
      "PATCH /v1/studies/:id",
    ],
    ...["GET /v1/audiences", "GET /v1/audiences/:id", "PUT /v1/audiences/:id", "DELETE /v1/audiences/:id"],
  ],
  participant: ["GET /v1/participants/:id/studies", "POST /v1/studies/:id/admissions"],
};

const adminKey = "an-operators-own-key";
const guarded = (more) => open({ ...more, settings: { ELIGO_ADMIN_KEY: adminKey, ...more?.settings } });
const withKey = async (eligo, scope) => apiAt(eligo.url, (await createKey(eligo.stores.db, scope)).key);

test("every route in the table is guarded by its scopes, and is in the OpenAPI document", async () => {
  const eligo = await guarded();
  const { token } = await eligo.ok("POST", "/v1/participants/x/tokens");
  const callers = {
    anyone: apiAt(eligo.url),
    ingest: await withKey(eligo, "ingest"),
    researcher: await withKey(eligo, "researcher"),
    participant: apiAt(eligo.url, token),
  };
  const { paths } = await eligo.ok("GET", "/openapi.json");
  for (const { method, url } of eligo.server.routes) {
    const name = `${method} ${url}`;
    expect(paths[url.replace(/:(\w+)/g, "{$1}")]).toHaveProperty(method.toLowerCase());
    for (const [scope, caller] of Object.entries(callers)) {
      const { status } = await caller.send(method, url.replace(/:\w+/g, "x"));
      if ([...reaches.anyone, ...reaches[scope]].includes(name))
        expect([401, 403, 500], `${scope}: ${name}`).not.toContain(status);
      else expect(status, `${scope}: ${name}`).toBe(scope === "anyone" ? 401 : 403);
    }
  }
  expect(eligo.server.routes.length).toBeGreaterThan(30);
});

/** Everything that `theirs` names belongs to another workspace, and what `nobodys` names belongs to none. */
async function withWorkspaces() {
  const eligo = await guarded();
  await eligo.ingest(times(12, (n) => answered(`p${n}`, "job", "Nurse")));
  const keyIn = async (workspace) =>
    apiAt(eligo.url, (await createKey(eligo.stores.db, "researcher", undefined, workspace)).key);
  const writers = { mine: await keyIn("my lab"), theirs: await keyIn("their lab"), nobodys: await keyIn() };
  for (const [id, writer] of Object.entries(writers)) {
    for (const kind of ["studies", "audiences"])
      await writer.ok("PUT", `/v1/${kind}/${id}`, { name: `Secret of ${id}`, criteria: and() });
  }
  return { eligo, ...writers };
}

test("no route in the table shows or changes what belongs to another workspace", async () => {
  const { eligo, mine, nobodys } = await withWorkspaces();
  const everything = () => Promise.all(["/v1/studies", "/v1/audiences"].map((path) => nobodys.ok("GET", path)));
  const before = await everything();
  expect(before.map((page) => (page.studies ?? page.audiences).map(({ workspace }) => workspace))).toEqual(
    times(2, () => ["my lab", null, "their lab"]),
  );
  const needed = { "/v1/breakdown": { by: "job" }, "/v1/feasibility": { places: 1 } };
  for (const { method, url } of eligo.server.routes) {
    const name = `${method} ${url}`;
    const ask = (id) => {
      const body = method === "POST" ? { criteria: saved(id), ...needed[url] } : { criteria: and() };
      return mine.send(method, url.replace(/:\w+/g, id), ["GET", "DELETE"].includes(method) ? undefined : body);
    };
    for (const id of ["theirs", "nobodys"]) {
      const { status, body } = await ask(id);
      expect(JSON.stringify(body), name).not.toMatch(/Secret of [^m]|their lab/);
      if (!reaches.researcher.includes(name)) continue;
      if (/^\/v1\/(studies|audiences)\/:id/.test(url)) expect(status, name).toBe(method === "GET" ? 404 : 403);
      else if (name.startsWith("POST /v1/")) {
        expect([body.error.message, (await ask("mine")).status], name).toEqual([
          `There is no saved audience "${id}".`,
          200,
        ]);
      }
    }
  }
  expect(await everything()).toEqual(before);
  expect((await mine.ok("GET", "/v1/studies")).studies).toMatchObject([{ id: "mine" }]);
  expect((await mine.ok("GET", "/v1/audiences")).audiences).toMatchObject([{ id: "mine" }]);
});

test("a workspace is fixed by the first write, and its studies can name nothing of another's", async () => {
  const { eligo, mine, nobodys } = await withWorkspaces();
  const cells = [{ id: "c", criteria: saved("theirs"), places: 1 }];
  for (const [fields, code, path] of [
    [{ excludes: ["mine", "theirs"] }, "forbidden", "/excludes/1"],
    [{ excludes: ["unpublished"] }, "forbidden", "/excludes/0"],
    [{ criteria: saved("theirs") }, "invalid_audience", "/criteria/audienceId"],
    [{ quotas: [{ id: "q", cells }] }, "invalid_audience", "/quotas/0/cells/0/criteria/audienceId"],
  ]) {
    expect((await mine.send("PUT", "/v1/studies/new", { criteria: and(), ...fields })).body.error).toMatchObject({
      code,
      path,
    });
  }
  await mine.ok("PUT", "/v1/studies/new", { criteria: select("studies-started", "theirs"), excludes: ["mine"] });
  for (const kind of ["studies", "audiences"])
    expect((await nobodys.ok("PUT", `/v1/${kind}/mine`, { criteria: and() })).workspace).toBe("my lab");

  // Scopes apply inside a saved audience, and a researcher sees no small count of a cell.
  const named = { criteria: select("participant-id", "p1") };
  expect((await mine.send("PUT", "/v1/audiences/mine", named)).status).toBe(403);
  await eligo.ok("PUT", "/v1/audiences/mine", named);
  expect((await mine.send("POST", "/v1/count", { criteria: saved("mine") })).status).toBe(403);
  const withheld = { criteria: saved("mine", { version: 3 }), suppressed: true };
  expect(await mine.ok("GET", "/v1/audiences/mine")).toMatchObject(withheld);
  expect((await mine.ok("GET", "/v1/audiences")).audiences).toMatchObject([withheld]);
  expect(await eligo.ok("GET", "/v1/audiences/mine")).toMatchObject(named);
  await mine.ok("PATCH", "/v1/studies/mine", {
    quotas: [{ id: "q", cells: [{ ...cells[0], criteria: saved("mine") }] }],
  });
  expect((await mine.send("GET", "/v1/studies/mine/count")).status).toBe(403);
  await eligo.ok("POST", "/v1/studies/mine/admissions", { participantId: "p1" });
  await eligo.ingest([{ type: "StudyStarted", participantId: "p2", studyId: "mine" }]);
  const { quotas } = await mine.ok("GET", "/v1/studies/mine");
  expect(quotas).toMatchObject([
    { outside: null, suppressed: true, cells: [{ taken: null, suppressed: true, full: true }] },
  ]);
  for (const [places, full] of [
    [2, true],
    [3, undefined],
  ]) {
    await mine.ok("PATCH", "/v1/studies/mine", { quotas, places });
    expect((await mine.ok("GET", "/v1/studies/mine")).full).toBe(full);
  }

  const create = (scope) =>
    runEligo(["keys", "create", "--scope", scope, "--workspace", "my lab"], { DATABASE_URL: eligo.databaseUrl });
  const [researcher, admin] = await Promise.all([create("researcher"), create("admin")]);
  expect((await apiAt(eligo.url, researcher.stdout.trim()).ok("GET", "/v1/access")).workspace).toBe("my lab");
  expect(admin).toMatchObject({ code: 1, stderr: expect.stringContaining("Only a researcher key") });
});

test("while open, it refuses other origins and host names; with a first key it closes for good", async () => {
  const eligo = await open();
  const statusWith = (headers, path = "/v1/filters") =>
    new Promise((resolve) =>
      request(eligo.url + path, { headers }, (reply) => resolve(reply.resume().statusCode)).end(),
    );
  expect(await statusWith({ origin: eligo.url })).toBe(200);
  for (const headers of [
    { origin: "https://example.org" },
    { origin: "null" },
    { origin: "http://127.0.0.1:1" },
    { host: "localhost.example.org" },
  ]) {
    expect([await statusWith(headers), await statusWith(headers, "/docs")]).toEqual([403, 403]);
  }

  const environment = { DATABASE_URL: eligo.databaseUrl };
  const key = (await runEligo(["keys", "create", "--scope", "admin"], environment)).stdout.trim();
  expect([
    await statusWith({}),
    await statusWith({ authorization: `Token ${key}`, host: "eligo.example.org" }),
  ]).toEqual([401, 200]);
  expect((await dump(eligo.databaseUrl)).join()).not.toContain(key.slice(-20));
  const [{ id }] = JSON.parse((await runEligo(["keys", "list", "--json"], environment)).stdout).keys;
  await runEligo(["keys", "revoke", id], environment);
  expect([await statusWith({}), await statusWith({ authorization: `Bearer ${key}` })]).toEqual([401, 401]);
});

test("it will not listen beyond loopback without a key", async () => {
  const { code, stderr } = await runEligo(["serve", "--host", "0.0.0.0", "--port", "0"], {
    DATABASE_URL: await createDatabase(),
  });
  expect([code, stderr]).toEqual([1, expect.stringContaining("loopback only")]);
});

test("a token reaches only its participant, and ends with its time or its key", async () => {
  let time = Date.now();
  const eligo = await guarded({ clock: () => time });
  await eligo.ingest([answered("me", "q", 1), answered("you", "q", 1)]);
  await eligo.ok("PUT", "/v1/studies/s", { criteria: and() });
  const issue = async (expiresInSeconds) =>
    (await eligo.ok("POST", "/v1/participants/me/tokens", { expiresInSeconds })).token;
  const [short, long] = [await issue(60), await issue(600)];
  const list = async (token, id = "me") =>
    (await apiAt(eligo.url, token).send("GET", `/v1/participants/${id}/studies`)).status;
  const admit = async (participantId) =>
    (await apiAt(eligo.url, short).send("POST", "/v1/studies/s/admissions", { participantId })).status;
  expect([await list(short), await list(short, "you"), await admit("you"), await admit("me")]).toEqual([
    200, 403, 403, 201,
  ]);
  expect(await list(`${short.split(".").slice(0, 2).join(".")}.${long.split(".")[2]}`)).toBe(401);
  time += 62_000;
  expect([await list(short), await list(long)]).toEqual([401, 200]);
  await revokeKey(eligo.stores.db, adminKey);
  expect(await list(long)).toBe(401);
});

test("a researcher sees no small count and no rare value, and the log holds no answer, id or key", async () => {
  const eligo = await guarded();
  await eligo.ingest(
    times(13, (n) => [
      answered(`person${n}`, "job", n < 12 ? "Nurse" : "Astronaut"),
      answered(`person${n}`, "age", n < 12 ? 30 : 97),
    ]).flat(),
  );
  const researcher = await withKey(eligo, "researcher");
  const [nurse, old] = [select("job", "Nurse"), range("age", { lower: 90 })];
  expect([await researcher.count(nurse), await researcher.count(and(nurse, old)), await eligo.count(old)]).toEqual([
    12, 0, 1,
  ]);
  expect(await researcher.ok("POST", "/v1/count", { criteria: old })).toMatchObject({ count: null, suppressed: true });
  const filters = [{ filter_id: "age", selected_range: { lower: 90 } }];
  expect(await researcher.ok("POST", "/api/v1/eligibility-count/", { filters })).toEqual({
    count: 0,
    suppressed: true,
  });
  expect((await researcher.ok("GET", "/api/v1/filters/?distributable=true")).results).not.toEqual([]);
  expect((await researcher.ok("POST", "/v1/funnel", { criteria: and(nurse, old) })).steps[1]).toEqual({
    alone: null,
    cumulative: 0,
    without: 12,
    suppressed: true,
  });

  const shown = [
    await researcher.ok("POST", "/v1/breakdown", { criteria: and(), by: "job" }),
    await researcher.ok("POST", "/v1/breakdown", { criteria: old, by: "job" }),
    (await researcher.ok("POST", "/v1/count", { criteria: select("job", "Astronot") })).warnings,
    await researcher.ok("POST", "/v1/breakdown", { criteria: and(), by: "age", buckets: 200 }),
    ...(await Promise.all(
      ["/v1/filters/job", "/v1/filters/age", "/api/v1/filters/"].map((path) => researcher.ok("GET", path)),
    )),
  ];
  expect([shown[0].groups, shown[1].groups]).toEqual([[{ value: "Nurse", count: 12 }], []]);
  expect(JSON.stringify(shown)).not.toMatch(/Astronaut|97|"count":1\b/);

  const search = async (api, q) =>
    (await api.ok("GET", `/v1/filters?q=${q}`)).filters.map(({ filterId, matchingAnswers }) => [
      filterId,
      matchingAnswers,
    ]);
  expect(await search(eligo, "ASTRO")).toEqual([["job", ["Astronaut"]]]);
  expect(await search(researcher, "nurse")).toEqual([["job", ["Nurse"]]]);
  for (const q of ["astronaut", "nurse%00", "%25%25%25"]) expect(await search(researcher, q)).toEqual([]);

  const named = select("participant-id", "person1");
  expect((await researcher.send("POST", "/v1/count", { criteria: and(named) })).status).toBe(403);
  expect((await researcher.send("POST", "/v1/breakdown", { criteria: and(), by: "participant-id" })).status).toBe(403);
  expect((await researcher.send("PUT", "/v1/studies/s", { criteria: named })).status).toBe(200);
  expect((await researcher.send("GET", "/v1/studies/s/count")).status).toBe(403);

  await eligo.ok("GET", "/v1/participants/person1");
  const errors = [
    await eligo.send("POST", "/v1/events", answered("p", "age", "Astronaut")),
    await eligo.send("POST", "/v1/events", "Astronaut"),
  ];
  expect(JSON.stringify([errors.map(({ body }) => body), eligo.logged])).not.toMatch(
    /Astronaut|Nurse|person1|operators-own|eligo_\w{8}_/,
  );
  expect(eligo.logged.join()).toContain(errors[0].headers.get("x-request-id"));
});

test("each key has its own rate limit", async () => {
  const eligo = await guarded({ settings: { ELIGO_RATE_LIMIT: "2" } });
  const other = await withKey(eligo, "researcher");
  const replies = await Promise.all(times(30, () => eligo.send("GET", "/v1/access")));
  expect(replies.find(({ status }) => status === 429).headers.get("retry-after")).toBe("1");
  expect((await other.send("GET", "/v1/access")).status).toBe(200);
});
