import { and, not, or, range, saved, select } from "@eligo/client";
import { checkReply } from "@eligo/test-support";
import { expect, test } from "vitest";
import { answered, open } from "./common.ts";

// `send` checks each reply of every test against the OpenAPI document. This file makes sure that no route is left out.

const criteria = and(or(select("job", "Nurse")), not(range("age", { upper: 17 })));
const quotas = [{ id: "q", name: "Quota", cells: [{ id: "c", name: "Cell", criteria, weight: 1 }] }];

const requests = [
  ["POST", "/v1/events?wait=true", [answered("p", "job", "Nurse"), answered("p", "age", 30)]],
  ["POST", "/v1/events", [answered("q", "job", "Cook")]],
  ["POST", "/v1/imports", "id,pet\nr,Cat\n"],
  ["DELETE", "/v1/imports/8076452510f78343"],
  ["GET", "/v1/imports"],
  ["PUT", "/v1/audiences/a", { criteria }],
  ...["", "/a"].map((rest) => ["GET", `/v1/audiences${rest}`]),
  ["PUT", "/v1/studies/s", { criteria: saved("a") }],
  ["PATCH", "/v1/studies/s", { places: 5, quotas, timeLimitSeconds: 600 }],
  ["PUT", "/v1/panel-rule", { criteria }],
  ["GET", "/v1/panel-rule"],
  ["DELETE", "/v1/audiences/a"],
  ["GET", "/v1/participants/p/studies"],
  ["GET", "/v1/participants/p/studies/s/eligibility"],
  ["GET", "/v1/participants/p/studies/s/eligibility?at=2001-01-01"],
  ["POST", "/v1/studies/s/admissions", { participantId: "p" }],
  ...["", "/s", "/s/count", "/s/progress", "/s/versions", "/s/participants"].map((rest) => [
    "GET",
    `/v1/studies${rest}`,
  ]),
  ...["count", "compile", "funnel", "search", "export"].map((name) => ["POST", `/v1/${name}`, { criteria }]),
  ["POST", "/v1/feasibility", { criteria, places: 2, quotas }],
  ["POST", "/v1/search", { criteria, sample: { size: 1, quotas } }],
  ["POST", "/v1/breakdown", { criteria, by: "age", buckets: [18] }],
  ...["", "?usage", "/job", "/participant-id"].map((rest) => ["GET", `/v1/filters${rest}`]),
  ["POST", "/api/v1/eligibility-count/", { filters: [] }],
  ["GET", "/api/v1/filters/"],
  ["PUT", "/v1/participants/p", { data: { job: "Cook" } }],
  ["PATCH", "/v1/participants/p", { data: { age: 31 } }],
  ["GET", "/v1/participants/p"],
  ["GET", "/v1/participants/p/history"],
  ["GET", "/v1/participants/p/status"],
  ["POST", "/v1/participants/lookup", { ids: ["p", "nobody"] }],
  ["POST", "/v1/participants/p/tokens"],
  ["DELETE", "/v1/participants/p"],
  ["POST", "/v1/participants/p/restore"],
  ["POST", "/v1/participants/p/erasure"],
  ["DELETE", "/v1/participants/p/erasure"],
  ...["/v1/access", "/v1/projection", "/healthz", "/readyz", "/metrics", "/openapi.json"].map((path) => ["GET", path]),
];

test("a success of every route fits its schema in the OpenAPI document", async () => {
  const eligo = await open();
  const checked = new Set();
  for (const [method, path, body] of requests) {
    const { status, operation } = await eligo.send(method, path, body);
    expect(status, `${method} ${path}`).toBeLessThan(300);
    checked.add(operation);
  }
  const all = eligo.server.routes.map(({ method, url }) => `${method} ${url.replace(/:(\w+)/g, "{$1}")}`);
  expect([...checked].sort()).toEqual(all.sort());
});

test("the check refuses a missing, a mistyped and an undescribed field, and an undescribed status", async () => {
  const eligo = await open();
  const document = await eligo.ok("GET", "/openapi.json");
  const real = await eligo.ok("POST", "/v1/count", { criteria: and() });
  const check = (body, status = 200) =>
    checkReply(document, { method: "POST", path: "/v1/count", status, contentType: "application/json", body });
  expect(check(real)).toBe("POST /v1/count");
  for (const change of [{ engine: undefined }, { count: 0.5 }, { colour: "red" }])
    expect(() => check({ ...real, ...change })).toThrow("does not fit its schema");
  expect(() => check(real, 201)).toThrow("has no 201");
});
