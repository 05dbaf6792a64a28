import { expect, test } from "vitest";
import { answered, lock, open, statementsWaiting, times } from "./common.ts";
import { criteria, declarations, event, now, sample } from "./model/generate.ts";
import { matches, replay } from "./model/naive.ts";

// A list comes from the bits in memory, or from the participant's kept state. The metric tells which.

const select = (filterId, ...selectedValues) => ({ type: "SELECT", filterId, selectedValues });
const patiently = { timeout: 30_000, interval: 20 };

async function fromMemorySoFar(eligo) {
  return Number(/eligo_lists_total\{source="memory"\} (\d+)/.exec(await eligo.ok("GET", "/metrics"))[1]);
}

async function list(eligo, id) {
  const { studies } = await eligo.ok("GET", `/v1/participants/${encodeURIComponent(id)}/studies`);
  return studies.map((study) => study.id);
}

async function listWithSource(eligo, id) {
  const before = await fromMemorySoFar(eligo);
  const studies = await list(eligo, id);
  return { studies, source: (await fromMemorySoFar(eligo)) > before ? "memory" : "postgres" };
}

/** Every list on the way there must be right too. */
async function expectToReachMemory(eligo, id, wanted) {
  const lists = [];
  const source = async () => lists[lists.push(await listWithSource(eligo, id)) - 1].source;
  await expect.poll(source, patiently).toBe("memory");
  for (const { studies } of lists) expect(studies).toEqual(wanted);
}

test("lists from memory agree with the naive evaluator while answers and studies change", async () => {
  const eligo = await open({ clock: () => Date.parse(now) });
  const sent = sample(event, 150, 1);
  await eligo.ingest([...declarations, ...sent]);
  // More studies than one word of bits holds.
  const studies = new Map();
  const publish = async (id, one) => {
    studies.set(id, one);
    await eligo.ok("PUT", `/v1/studies/${id}`, { criteria: one });
  };
  for (const [index, one] of sample(criteria, 40, 2).entries()) await publish(`probe${index + 10}`, one);

  for (let round = 0; round < 5; round++) {
    await publish(`probe${round + 10}`, sample(criteria, 1, 30 + round)[0]);
    await eligo.ok("PUT", `/v1/studies/probe${round + 20}`, { criteria: select("hours", 7), status: "paused" });
    studies.delete(`probe${round + 20}`);
    const wanted = (person) => [...studies].flatMap(([id, one]) => (matches(one, person, now) ? [id] : []));
    const visible = () => replay(sent, now).filter(({ banned }) => !banned);
    await expectToReachMemory(eligo, visible()[0].id, wanted(visible()[0]));

    const events = sample(event, 15, 60 + round);
    await eligo.ingest(events);
    sent.push(...events);
    const before = await fromMemorySoFar(eligo);
    for (const person of [...visible(), ...visible()]) expect(await list(eligo, person.id)).toEqual(wanted(person));
    expect((await fromMemorySoFar(eligo)) - before).toBeGreaterThan(visible().length);
  }
});

test("a change that matters sends one list to Postgres, and any other sends none", async () => {
  const eligo = await open();
  await eligo.ingest([answered("p", "pet", "Cat"), answered("p", "job", "Baker"), answered("p", "town", "Hull")]);
  await eligo.ok("PUT", "/v1/studies/cats", { criteria: select("pet", "Cat"), excludes: ["rival"] });
  await expectToReachMemory(eligo, "p", ["cats"]);

  await eligo.ingest([answered("p", "town", "York")]);
  expect(await listWithSource(eligo, "p")).toEqual({ studies: ["cats"], source: "memory" });
  await eligo.ingest([{ type: "StudyStarted", participantId: "p", studyId: "rival" }]);
  expect(await listWithSource(eligo, "p")).toEqual({ studies: [], source: "postgres" });
  expect(await listWithSource(eligo, "p")).toEqual({ studies: [], source: "memory" });

  await eligo.ok("PUT", "/v1/studies/nurses", { criteria: { type: "TEXT", filterId: "job", query: "nurse" } });
  await expectToReachMemory(eligo, "p", []);
  await eligo.ingest([answered("p", "job", "Night nurse")]);
  await expectToReachMemory(eligo, "p", ["nurses"]);
  await eligo.ingest([{ type: "ParticipantBanned", participantId: "p" }]);
  expect(await list(eligo, "p")).toEqual([]);
});

test("when many are stale, everyone's bits are worked out again without anybody asking", async () => {
  const eligo = await open();
  const everyoneAnswers = (pet) => eligo.ingest(times(1500, (n) => answered(`p${n}`, "pet", pet)));
  await everyoneAnswers("Dog");
  await eligo.ok("PUT", "/v1/studies/cats", { criteria: select("pet", "Cat") });
  await expectToReachMemory(eligo, "p0", []);
  await everyoneAnswers("Cat");

  // Each try asks about somebody new, whom no earlier list has corrected.
  let next = 0;
  await expect
    .poll(() => listWithSource(eligo, `p${++next}`), patiently)
    .toEqual({ studies: ["cats"], source: "memory" });
});

test("the bits follow the day", async () => {
  let time = Date.parse("2026-02-28T23:59:00Z");
  const eligo = await open({ clock: () => time });
  await eligo.ingest([answered("p", "date-of-birth", "2008-03-01")]);
  const adults = { type: "NUMBER_RANGE", filterId: "age", selectedRange: { lower: 18 } };
  await eligo.ok("PUT", "/v1/studies/adults", { criteria: adults });
  await expectToReachMemory(eligo, "p", []);
  time += 120_000;
  await expectToReachMemory(eligo, "p", ["adults"]);
});

test("a new process is ready only once its lists come from memory, also with a study too large for bitmaps", async () => {
  const first = await open({ role: "ingest" });
  await first.ingest([answered("p", "pet", "Cat"), answered("q", "pet", "Dog")]);
  await first.ok("PUT", "/v1/studies/cats", { criteria: select("pet", "Cat") });
  const manyGroups = { ...select("participant-groups"), selectedValues: times(21_000, String) };
  await first.ok("PUT", "/v1/studies/large", {
    criteria: { type: "OR", criteria: [manyGroups, select("pet", "Dog")] },
  });

  const eligo = await open({ role: "query", databaseUrl: first.databaseUrl });
  expect(await listWithSource(eligo, "p")).toEqual({ studies: ["cats"], source: "memory" });
  await expectToReachMemory(eligo, "q", ["large"]);
  await first.ingest([{ type: "ParticipantGroupJoined", participantId: "p", groupId: "20999" }]);
  await expectToReachMemory(eligo, "p", ["cats", "large"]);
});

test("an edit that leaves a study's criteria alone sends no list to Postgres", async () => {
  const eligo = await open();
  await eligo.ingest([answered("p", "pet", "Cat")]);
  await eligo.ok("PUT", "/v1/studies/cats", { criteria: { type: "TEXT", filterId: "pet", query: "cat" } });
  await expectToReachMemory(eligo, "p", ["cats"]);
  // Its column could not be worked out again now.
  await lock(eligo, "response_dictionary");
  await eligo.ok("PATCH", "/v1/studies/cats", { name: "Cats", places: 5 });
  expect(await listWithSource(eligo, "p")).toEqual({ studies: ["cats"], source: "memory" });
});

test("of a crowd that lacks a column only a few read Postgres, and the others use the column once it has come", async () => {
  const eligo = await open();
  await eligo.ingest([answered("p", "pet", "Cat")]);
  await expectToReachMemory(eligo, "p", []);
  const letColumnCome = await lock(eligo, "response_dictionary");
  await eligo.ok("PUT", "/v1/studies/cats", { criteria: { type: "TEXT", filterId: "pet", query: "cat" } });
  const letStatesBeRead = await lock(eligo, "participant_state");
  const before = await fromMemorySoFar(eligo);
  const lists = Promise.all(times(40, () => list(eligo, "p")));
  const metrics = () => expect.poll(() => eligo.ok("GET", "/metrics"), patiently);
  await metrics().toContain('eligo_queue_waiting{queue="lists"} 24');
  await letColumnCome();
  await metrics().toContain("eligo_studies_tested_apart 0");
  await letStatesBeRead();
  expect([await lists, (await fromMemorySoFar(eligo)) - before]).toEqual([times(40, () => ["cats"]), 24]);
});

test("a study's look-up of text holds up no other study or count, and ends when the study is closed", async () => {
  const eligo = await open();
  await eligo.ingest([answered("p", "job", "Night nurse"), answered("p", "pet", "Cat"), answered("p", "age", 30)]);
  await lock(eligo, "response_dictionary");
  await eligo.ok("PUT", "/v1/studies/nurses", { criteria: { type: "TEXT", filterId: "job", query: "nurse" } });
  await expect.poll(() => statementsWaiting(eligo), patiently).toBe(1);
  await eligo.ok("PUT", "/v1/studies/thirty", { criteria: select("age", 30) });
  expect(await eligo.count(select("pet", "Cat"))).toBe(1);
  await expect.poll(() => eligo.ok("GET", "/metrics"), patiently).toContain("eligo_studies_tested_apart 1\n");
  expect(await listWithSource(eligo, "p")).toEqual({ studies: ["nurses", "thirty"], source: "postgres" });

  await eligo.ok("PATCH", "/v1/studies/nurses", { status: "closed" });
  expect(await listWithSource(eligo, "p")).toEqual({ studies: ["thirty"], source: "memory" });
  await expect.poll(() => statementsWaiting(eligo), patiently).toBe(0);
});
