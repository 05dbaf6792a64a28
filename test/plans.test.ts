import { connect, execute } from "@eligo/database";
import { createDatabase, runSql, startEligo } from "@eligo/test-support";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { stateStatements } from "../services/ingest/src/projection/kept-states.ts";
import { updateSummaries } from "../services/ingest/src/projection/participant-rows.ts";
import { projecting } from "../services/ingest/src/projection/transaction.ts";
import { answered, times } from "./common.ts";
import { packEverything } from "./pack.ts";

// How Postgres runs the statements that decide Eligo's speed.

const select = (filterId, ...selectedValues) => ({ type: "SELECT", filterId, selectedValues });
const textOf = (rows) => rows.map((row) => row["QUERY PLAN"]).join("\n");

let eligo;

beforeAll(async () => {
  eligo = await startEligo();
  await eligo.ingest(
    times(3000, (n) => [
      answered(`p${n}`, "pet", `kind ${n % 500}`),
      answered(`p${n}`, "height", n),
      answered(`p${n}`, "colour", n % 2 ? "red" : "blue"),
      { type: "StudyStarted", participantId: `p${n}`, studyId: `s${n % 1000}` },
    ]).flat(),
  );
  const { db, close } = connect(eligo.databaseUrl);
  await packEverything(db).finally(close);
  await runSql(eligo.databaseUrl, "vacuum analyze");
});

afterAll(() => eligo.stop());

async function planOf(criteria) {
  const { sql, parameters } = await eligo.ok("POST", "/v1/compile", { criteria });
  return textOf(await runSql(eligo.databaseUrl, `explain (costs off) ${sql}`, parameters));
}

const heights = (lower, upper) => ({ type: "NUMBER_RANGE", filterId: "height", selectedRange: { lower, upper } });

test("a response and a range are found through their tables' keys", async () => {
  expect(await planOf(select("pet", "kind 7"))).toMatch(/Scan (using|on) participant_response_p_pkey/);
  expect(await planOf(heights(5, 9))).toMatch(/Scan (using|on) participant_number_pkey/);
});

const onePerson = select("participant-id", "p7");

test.each([
  ["under an OR", [onePerson, { type: "OR", criteria: [heights(5, 900), select("pet", "kind 8")] }]],
  ["among many criteria", [onePerson, select("pet", "kind 7"), select("colour", "red"), heights(5, 900)]],
  [
    "excluded among many criteria",
    [onePerson, select("pet", "kind 7"), select("colour", "red"), { type: "NOT", criteria: heights(5, 900) }],
  ],
])("a range %s is read once, however few participants the planner expects", async (_, criteria) => {
  const plan = await planOf({ type: "AND", criteria });
  expect(plan).toMatch(/InitPlan.*\n(.*\n)?.* on participant_number/);
  expect(plan).toContain("hashed SubPlan");
});

test("an OR of two questions tests each participant, and is not joined", async () => {
  const plan = await planOf({ type: "OR", criteria: [select("pet", "kind 7"), select("colour", "red")] });
  expect(plan).toContain("SubPlan");
  expect(plan).not.toMatch(/Join|Nested Loop/);
});

test("a blocklist reads only its own studies, and unpacks them once", async () => {
  const plan = await planOf({ type: "NOT", criteria: select("studies-started", "s1", "s2") });
  expect(plan).toMatch(/Scan (using|on) packed_study_pkey/);
  expect(plan).toContain("hashed SubPlan");
});

test.each(["an empty", "a filled"])("on %s database, the projector looks up each row that it updates", async (kind) => {
  const url = kind === "a filled" ? eligo.databaseUrl : await createDatabase();
  await runSql(url, "vacuum analyze participant, participant_state");
  const { db, close } = connect(url);
  onTestFinished(close);
  for (const { text } of [stateStatements.changed, updateSummaries]) {
    const explain = { text: `explain (generic_plan, costs off) ${text}` };
    const plan = textOf(await projecting(db, { byKey: true }, (tx) => execute(tx, explain)));
    expect(plan).toMatch(/Index Cond: .*given\.number/);
    expect(plan).not.toMatch(/Join Filter|Materialize/);
  }
});
