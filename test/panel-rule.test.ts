import { and, EligoClient, not, saved, select } from "@eligo/client";
import { rebuild } from "@eligo/ingest";
import { runSql } from "@eligo/test-support";
import { expect, test } from "vitest";
import { answered, onBothEngines, open } from "./common.ts";

const patiently = { timeout: 30_000, interval: 20 };
const started = (participantId, studyId) => ({ type: "StudyStarted", participantId, studyId });

async function openWithStudy(options) {
  const eligo = await open(options);
  await eligo.ingest([answered("p", "consent", "Yes"), answered("q", "consent", "No")]);
  await eligo.ok("PUT", "/v1/studies/s", { criteria: and() });
  const client = new EligoClient({ url: eligo.url });
  const listed = async (id) => (await client.studiesFor(id)).studies.map((study) => study.id);
  return { eligo, client, listed };
}

test("the rule binds lists, admissions, a study's count and the past, and no other count", async () => {
  let time = Date.parse("2026-03-01T12:00:00Z");
  const { eligo, client, listed } = await openWithStudy({ clock: () => time });
  expect(await client.getPanelRule()).toEqual({ version: 0, criteria: and(), updatedAt: null, warnings: [] });

  time = Date.parse("2026-03-02T12:00:00Z");
  await client.putAudience("consenting", { criteria: select("consent", ["Yes", "Yess"]) });
  const written = await client.putPanelRule(saved("consenting"), { ifVersion: 0 });
  expect(written).toMatchObject({ version: 1, criteria: { version: 1 }, warnings: [expect.stringContaining("Yess")] });
  expect(await client.getPanelRule()).toEqual(written);
  await client.deleteAudience("consenting");

  expect([await listed("p"), await listed("q")]).toEqual([["s"], []]);
  expect(await client.countEligible("s")).toMatchObject({ count: 1, now: 1 });
  expect(await onBothEngines(eligo, and())).toEqual([2, 2]);
  await expect(client.admit("q", "s")).rejects.toMatchObject({ reasons: ["panel_rule_not_met"] });
  expect(await client.eligibility("q", "s")).toMatchObject({
    explanation: { matched: true },
    ruleExplanation: { type: "AUDIENCE", matched: false, criteria: { values: ["No"] } },
  });
  expect(await client.eligibility("p", "s")).not.toHaveProperty("ruleExplanation");
  expect(await client.admit("p", "s")).toMatchObject({ ruleVersion: 1 });

  time = Date.parse("2026-03-03T12:00:00Z");
  await expect(client.putPanelRule(and(), { ifVersion: 0 })).rejects.toMatchObject({ code: "version_conflict" });
  await expect(client.putPanelRule(select("consnet", "Yes"))).rejects.toMatchObject({ code: "unknown_filter" });
  await client.putPanelRule(and());
  expect(await listed("q")).toEqual(["s"]);
  const then = async (moment) => (await client.eligibility("q", "s", moment)).reasons;
  expect(await Promise.all(["01", "02", "03"].map((day) => then({ at: `2026-03-${day}` })))).toEqual([
    [],
    ["panel_rule_not_met"],
    [],
  ]);
  expect(await then({ knownAt: "2026-03-02" })).toEqual(["panel_rule_not_met"]);
});

test("lists under a rule come from memory, and follow the facts that only the rule names", async () => {
  const { eligo, client, listed } = await openWithStudy();
  await eligo.ingest([started("gone", "screener")]);
  await client.putPanelRule(and(select("consent", "Yes"), not(select("studies-started", "screener"))));
  // The study that only the erased participant had started must keep its number.
  await client.eraseParticipant("gone");
  const fromMemory = async () =>
    /eligo_lists_total\{source="memory"\} (\d+)/.exec(await eligo.ok("GET", "/metrics"))[1];
  const expectFromMemory = async (id, wanted) => {
    const before = await fromMemory();
    const lists = [];
    await expect.poll(async () => lists.push(await listed(id)) && fromMemory(), patiently).not.toBe(before);
    for (const list of lists) expect(list).toEqual(wanted);
  };
  await expectFromMemory("p", ["s"]);
  await expectFromMemory("q", []);
  await eligo.ingest([started("p", "screener"), answered("q", "consent", "Yes")]);
  await expectFromMemory("p", []);
  await expectFromMemory("q", ["s"]);
});

test("the rule keeps an imported filter that it names, and a rebuild brings the rule back", async () => {
  const { eligo, client, listed } = await openWithStudy();
  const { importId } = await eligo.ok("POST", "/v1/imports", "id,fraud\nq,Yes\n");
  await client.putAudience("honest", { criteria: select("consent", "Yes") });
  await client.putPanelRule(and(saved("honest"), not(select("fraud", "Yes"))));
  expect(await client.undoImport(importId)).toMatchObject({ filtersInUse: ["fraud"] });
  expect(await rebuild(eligo.stores, { check: true })).toMatchObject({ differences: 0 });

  await runSql(eligo.databaseUrl, "delete from setting where name = 'panel-rule'; truncate definition_field");
  expect(await rebuild(eligo.stores, { check: true })).toMatchObject({ examples: ["panel-rule"] });
  // An admission sees from the stream that the read model lacks a rule.
  await expect(client.admit("q", "s")).rejects.toMatchObject({ reasons: ["panel_rule_not_met"] });
  await runSql(eligo.databaseUrl, "delete from setting where name = 'panel-rule'");
  await rebuild(eligo.stores);
  expect([await listed("p"), await listed("q")]).toEqual([["s"], []]);
});
