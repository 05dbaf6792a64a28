import { and } from "@eligo/client";
import { expect, test } from "vitest";
import { open } from "./common.ts";

const opensAt = "2026-03-03T00:00:00.000Z";
const closesAt = "2026-03-04T09:30:00.000Z";

test("a study opens and closes to the millisecond in every process, with nothing written", async () => {
  let time = Date.parse("2026-03-01T12:00:00Z");
  const eligo = await open({ clock: () => time });
  const settings = { ELIGO_ENGINE: "sql" };
  const other = await open({ clock: () => time, databaseUrl: eligo.databaseUrl, role: "query", settings });
  await eligo.ingest(["p", "early", "late"].map((participantId) => ({ type: "ParticipantActive", participantId })));
  const times = { opensAt: "2026-03-03", closesAt: "2026-03-04T10:30:00+01:00" };
  expect(await eligo.ok("PUT", "/v1/studies/s", { criteria: and(), ...times })).toMatchObject({ opensAt, closesAt });

  const admit = async (participantId) =>
    (await eligo.send("POST", "/v1/studies/s/admissions", { participantId })).status;
  const moments = [
    [time, false],
    [Date.parse(opensAt) - 1, false],
    [Date.parse(opensAt), true, "early"],
    [Date.parse(closesAt) - 1, true, "late"],
    [Date.parse(closesAt), false],
    [Date.parse("2026-04-01"), false],
  ];
  for (const [moment, isOpen, participantId = "p"] of moments) {
    time = moment;
    for (const one of [eligo, other]) {
      expect((await one.ok("GET", "/v1/participants/p/studies")).studies.length).toBe(isOpen ? 1 : 0);
      const { reasons } = await one.ok("GET", "/v1/participants/p/studies/s/eligibility");
      expect(reasons).toEqual(isOpen ? [] : ["study_not_active"]);
      const { count, now } = await one.ok("GET", "/v1/studies/s/count");
      expect([count > 0, now]).toEqual([true, isOpen ? count : 0]);
    }
    expect(await admit(participantId)).toBe(isOpen ? 201 : 409);
  }
  expect(await admit("late")).toBe(200);
  expect(await eligo.ok("GET", "/v1/studies/s")).toMatchObject({ status: "active", version: 1 });

  await eligo.ok("PATCH", "/v1/studies/s", { closesAt: null });
  expect((await other.ok("GET", "/v1/participants/p/studies")).studies.length).toBe(1);
  for (const [moment, isOpen] of moments.slice(0, -1)) {
    const past = await eligo.ok("GET", `/v1/participants/p/studies/s/eligibility?at=${new Date(moment).toISOString()}`);
    expect(past.eligible).toBe(isOpen);
  }

  const refused = async (fields) => (await eligo.send("PATCH", "/v1/studies/s", fields)).body.error;
  expect(await refused({ closesAt: opensAt })).toMatchObject({ code: "invalid_request", path: "/closesAt" });
  expect(await refused({ opensAt: "2026-03-03T09:00" })).toMatchObject({ code: "invalid_request", path: "/opensAt" });
});
