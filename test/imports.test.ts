import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { connect, writeSetting } from "@eligo/database";
import { importStream, importsStream } from "@eligo/event-store";
import { type InProcess, runEligo, runSql, startEligo, temporaryFolder } from "@eligo/test-support";
import fc from "fast-check";
import { zipSync } from "fflate";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";

const folder = temporaryFolder();
let eligo: InProcess;

beforeAll(async () => {
  vi.stubEnv("TMPDIR", folder);
  eligo = await startEligo({ settings: { ELIGO_MAX_IMPORT_BYTES: "1000000" } });
});

afterAll(async () => {
  await eligo.stop();
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true });
});

const upload = (content: string, query = "", to = eligo) => to.ok("POST", `/v1/imports?${query}`, content);
const select = (filterId: string, ...selectedValues: string[]) => ({ type: "SELECT", filterId, selectedValues });
const dataOf = async (id: string) => (await eligo.ok("GET", `/v1/participants/${id}`)).data;
const storedEvents = async () => (await runSql(eligo.databaseUrl, "select count(*) from event"))[0]?.count;
const uploadsKept = () => readdirSync(folder).filter((name) => name.startsWith("eligo-import-"));
const manyRows = (name: string) => Array.from({ length: 1200 }, (_, row) => `${name}${row},Hull\n`).join("");

describe("POST /v1/imports", () => {
  test("rows are live on return, with their questions in the catalogue and nothing enforced", async () => {
    const report = await upload('id,Age,How many pets do you keep?\na1,31,2\na2,45,"1,50"\n');
    expect(report).toMatchObject({
      participants: 2,
      warnings: [],
      columns: [{ role: "id" }, { filterId: "age" }, { filterId: "how-many-pets-keep", dataType: "number" }],
    });
    const range = { type: "NUMBER_RANGE", filterId: "how-many-pets-keep", selectedRange: { upper: 1.5 } };
    expect(await eligo.count(range)).toBe(1);
    expect((await eligo.ok("GET", "/v1/filters/how-many-pets-keep")).title).toBe("How many pets do you keep?");
    const answer = { type: "ParticipantQuestionAnswered", participantId: "a1", filterId: "how-many-pets-keep" };
    expect(await eligo.ingest([{ ...answer, responses: ["lots"] }])).toMatchObject({ accepted: 1 });
  });

  test("a second file adds to the same people, and its blanks change nothing", async () => {
    await upload("id,Town,Hand\nb1,Hull,Left\n");
    await upload("Participant ID;Town;Hand;Job\nb1;York;;Vet\n");
    expect(await dataOf("b1")).toMatchObject({ town: ["York"], hand: ["Left"], job: ["Vet"] });
  });

  test("a dry run stores nothing, and neither does the same file again", async () => {
    const file = `Shop,Place\n${manyRows("shop ")}`;
    const before = await storedEvents();
    const plan = await upload(file, "dryRun=true");
    expect(await storedEvents()).toBe(before);
    expect(plan.summary).toBe("The import would add 1,200 participants and 2,400 answers.");
    const summary = "The import added 1,200 participants and 2,400 answers.";
    expect(await upload(file)).toEqual({ ...plan, dryRun: false, summary });
    expect(await eligo.count(select("place", "Hull"))).toBe(1200);

    const after = await storedEvents();
    const repeated = { importId: plan.importId, duplicates: 1200, existing: 1200, created: 0, answers: { added: 0 } };
    expect(await upload(file, "dryRun")).toMatchObject({
      ...repeated,
      summary: expect.stringMatching(/imported before/),
    });
    expect(await upload(file)).toMatchObject({
      ...repeated,
      summary: "This file was imported before, so nothing changed.",
    });
    expect(await storedEvents()).toBe(after);
  });

  test("known participants are counted, with a warning if the ids are only running numbers", async () => {
    expect(await upload("id,Oars\n701,Yes\n702,No\n703,No\n")).toMatchObject({ existing: 0, warnings: [] });
    expect(await upload("id,Sails\n702,Yes\n703,No\n703,No\n704,No\n", "dryRun")).toMatchObject({
      existing: 2,
      warnings: expect.arrayContaining([expect.stringMatching(/running numbers.*makeIds/)]),
    });
  });

  test("the same file again adds no filter in place of one that was removed", async () => {
    await upload("id,Mood\nc1,Fine\n");
    await eligo.ingest([{ type: "QuestionRemoved", filterId: "mood" }]);
    const before = await storedEvents();
    await upload("id,Mood\nc1,Fine\n");
    expect(await storedEvents()).toBe(before);
  });

  test.each([
    ["an unclosed quote", 'x,"open\n', 400, "invalid_file"],
    ["a NUL", "x,a\0\n", 400, "invalid_file"],
    ["a long response", `x,${"a".repeat(70_000)}\n`, 400, "limit_exceeded"],
    ["too many bytes", "x,a\n".repeat(300_000), 413, "limit_exceeded"],
  ])("%s after many good rows stores nothing and leaves no upload behind", async (_, last, status, code) => {
    const before = await storedEvents();
    const reply = await eligo.send("POST", "/v1/imports", `id,Note\n${manyRows("d")}${last}`);
    expect([reply.status, reply.body.error.code]).toEqual([status, code]);
    expect(await storedEvents()).toBe(before);
    expect(uploadsKept()).toEqual([]);
  });

  test("a damaged SPSS file or archive is imported, or is refused and stores nothing", async () => {
    const spss = readFileSync(new URL("../packages/survey-reader/test/fixtures/spss/compressed.sav", import.meta.url));
    const files = [
      spss,
      gzipSync(`id,Note\n${manyRows("z")}`),
      Buffer.from(zipSync({ "a.sav": spss }, { mtime: "2024-01-01" })),
    ];
    const edit = fc.tuple(fc.constantFrom(...files), fc.noBias(fc.nat()), fc.nat(255), fc.boolean());
    const property = fc.asyncProperty(edit, async ([file, index, byte, isCut]) => {
      const body = Buffer.from(isCut ? file.subarray(0, index % file.length) : file);
      if (!isCut) body[index % file.length] = byte;
      const before = await storedEvents();
      const { status } = await fetch(`${eligo.url}/v1/imports?makeIds&prefix=fuzz-`, { method: "POST", body });
      expect([200, 400]).toContain(status);
      if (status === 400) expect(await storedEvents()).toBe(before);
    });
    await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: 20 });
  });

  test.each(["dryrun=true", "dateOrder=dym", "columns={", 'columns={"id":{"rol":"id"}}', "encoding=klingon"])(
    "the option %s is refused",
    async (query) => {
      expect((await eligo.send("POST", `/v1/imports?${query}`, "id,a\n1,2\n")).body.error.code).toBe("invalid_request");
    },
  );

  test("a declaration is neither changed nor broken", async () => {
    await eligo.ingest([{ type: "QuestionCreated", filterId: "size", title: "T-shirt", strict: true, choices: ["S"] }]);
    await upload("id,Size\ne1,S\n");
    await upload("id,Size\ne1,XL\n");
    expect(await dataOf("e1")).toMatchObject({ size: ["S"], "size-2": ["XL"] });
    expect((await eligo.ok("GET", "/v1/filters/size")).title).toBe("T-shirt");
  });

  test("answers occur at their own time, so an older row does not replace a newer one", async () => {
    await upload("id,When,Car\nf1,2024-03-01,Red\nf1,2023-03-01,Blue\n", "activeAtColumn=When");
    expect(await dataOf("f1")).toMatchObject({ car: ["Red"], "last-active-at": ["2024-03-01"] });
  });

  test("progress comes to a client that asks for it, and then the report", async () => {
    const reply = await eligo.send("POST", "/v1/imports", "id,a\nh1,2\n", { accept: "application/x-ndjson" });
    const lines = reply.body
      .trim()
      .split("\n")
      .map((line: string) => JSON.parse(line));
    expect([lines[0].progress.stage, lines.at(-1).report.participants]).toEqual(["reading", 1]);
    expect(uploadsKept()).toEqual([]);
  });

  test("the demo panel says what it is", async () => {
    const { db, close } = connect(eligo.databaseUrl);
    await writeSetting(db, "panel", "demo");
    const { warnings } = await upload("id,a\n1,2\n", "dryRun");
    await writeSetting(db, "panel", undefined).finally(close);
    expect(warnings).toEqual([expect.stringContaining("npm start -- --import FILE")]);
  });

  test("a history too long for one event comes back whole, and only once", async () => {
    const studies = Array.from({ length: 1200 }, (_, study) => String(study).padStart(250, "s"));
    const file = JSON.stringify({ id: "veteran", data: { "studies-approved": studies } });
    await upload(file);
    expect(await dataOf("veteran")).toMatchObject({ "approval-count": [1200] });
    expect(await upload(file)).toMatchObject({ rows: 1, duplicates: 1 });
  });

  test.each(["csv", "ndjson"])("an export as %s imports again to the same answers", async (format) => {
    const data = {
      "Odd, id": ["NA", 5, "007"],
      "=sum": ["=1+1"],
      note: ['two\r\n"lines"'],
      when: ["01/02/2024"],
      "date-of-birth": ["1990-05-17"],
      "studies-approved": ["pilot"],
      "participant-groups": ["a", "b"],
    };
    const id = `+${format}`;
    await eligo.ok("PUT", `/v1/participants/${encodeURIComponent(id)}`, { data });
    const file = await eligo.ok("POST", "/v1/export", { criteria: select("participant-id", id), format });
    const other = await startEligo();
    try {
      await upload(file, "", other);
      const copy = await other.ok("GET", `/v1/participants/${encodeURIComponent(id)}`);
      expect(copy.data).toEqual(await dataOf(encodeURIComponent(id)));
      expect(copy.data).toMatchObject(data);
    } finally {
      await other.stop();
    }
  });
});

describe("what an import changes", () => {
  /** The report, once it has been checked that the dry run gave the same figures and warnings. */
  async function foreseen(file: string, query = "") {
    const plan = await upload(file, `dryRun&${query}`);
    const report = await upload(file, query);
    expect(plan).toEqual({ ...report, dryRun: true, summary: plan.summary });
    return report;
  }

  test("answers are counted as added, replaced or the same, and a cell that is left out is none", async () => {
    const first = await foreseen("id,Kite,Age\nn1,Red;Blue,31\nn2,Red,forty\nn3,Blue,52\nn4,,60\n");
    expect(first).toMatchObject({ created: 4, answers: { added: 6 } });
    expect(await foreseen("id,Kite,Age\nn1,blue;RED,32\nn2,Blue,40\nn5,Red,20\n")).toMatchObject({
      summary:
        "The import added 1 participant and 3 answers, and replaced 2 answers. " +
        "2 of the 3 participants were known before. 1 answer is the same as before.",
      answers: { added: 3, replaced: 2, unchanged: 1, outdated: 0 },
    });
  });

  test("a dated wave that lies before an undated import replaces nothing, and says so", async () => {
    await upload("id,Bike\no1,Red\no2,Red\n");
    await eligo.ok("PUT", "/v1/participants/o3", { data: {} });
    const wave = "id,When,Bike\no1,2024-03-01,Blue\no2,2024-03-01,Blue\no3,2024-03-01,Blue\n";
    const report = await foreseen(wave, "activeAtColumn=When");
    expect(report).toMatchObject({
      summary: expect.stringMatching(/^The import changed no answer\..* 3 answers are too old/),
      answers: { added: 0, replaced: 0, outdated: 3 },
      warnings: [expect.stringMatching(/3 answers here, to "bike".*without its times/)],
    });
    expect(await eligo.count(select("bike", "Blue"))).toBe(0);
    expect(await foreseen(wave, 'columns={"When":{"role":"skipped"}}')).toMatchObject({
      answers: { added: 1, replaced: 2 },
    });
    expect(await eligo.count(select("bike", "Blue"))).toBe(3);
  });

  test("erased participants are neither new nor imported, and deleted ones are pointed out", async () => {
    await upload("id,Tea\ng1,Green\ng3,Green\n");
    await eligo.ok("POST", "/v1/participants/g1/erasure");
    await eligo.ok("DELETE", "/v1/participants/g3");
    expect(await foreseen("id,Tea\ng1,Black\ng2,Black\ng3,Black\n")).toMatchObject({
      ...{ participants: 3, created: 1, existing: 1, deleted: 1, erased: 1, dropped: 1 },
      answers: { added: 1, replaced: 1 },
      warnings: [expect.stringContaining("1 erased participant"), expect.stringContaining("1 deleted participant")],
    });
    expect(await eligo.count(select("tea", "Green", "Black"))).toBe(1);
    expect((await foreseen("id,Tea\ng1,White\n")).summary).toBe(
      "Everyone in this file was erased, so nothing changed.",
    );
  });

  test("a second wave is offered the corrections of the first, wherever its columns have moved", async () => {
    const columns = {
      "#2": { filterId: "fish" },
      "#3-#4": { filterId: "bait", tickBox: true },
      "#5": { role: "skipped" },
    };
    const query = (overrides) => `columns=${encodeURIComponent(JSON.stringify(overrides))}`;
    const first = await upload("id,V7,Worm,Fly,Hut\nq1,Pike,Yes,No,4\nq2,Eel,No,Yes,5\n", query(columns));
    const wave = "id,Rod,Fly,Worm,V7\nq1,Long,Yes,Yes,Carp\n";
    const { recalled, warnings } = await upload(wave, "dryRun");
    const box = { filterId: "bait", tickBox: true };
    expect(recalled).toEqual({
      importId: first.importId,
      options: { columns: { "#3": box, "#4": box, "#5": { filterId: "fish" } } },
    });
    expect(warnings).toEqual([expect.stringContaining(JSON.stringify(recalled.options.columns))]);

    expect((await upload(wave, "dryRun&prefix=w2-")).recalled).toBeUndefined();
    expect((await upload("Key,V7,Oven,Pan,Pot\nz,1,2,3,4\n", "dryRun")).recalled).toBeUndefined();
    const second = await upload(wave, query(recalled.options.columns));
    expect([second.recalled, second.warnings]).toEqual([undefined, []]);
    expect(await dataOf("q1")).toMatchObject({ fish: ["Carp"], bait: ["Fly", "Worm"] });
    for (const { importId } of [first, second]) await eligo.ok("DELETE", `/v1/imports/${importId}`);
    expect((await upload(wave, "dryRun")).recalled).toBeUndefined();
  });

  test("a file to whose rows an earlier release gave other ids is not stored again until that is undone", async () => {
    const file = "SubmissionDate,Hedge,KEY\n2024-01-31,Yew,uuid:1\n";
    const { importId } = await upload(file, "dryRun");
    // That release did not know KEY, and made an id.
    const participantId = `row-${importId}-1`;
    const { store, participantStream } = eligo.stores.events;
    const append = async (stream, body, id?) => {
      const version = ((await store.heads([stream])).get(stream)?.version ?? 0) + 1;
      const event = { version, id, occurredAt: Date.now(), recordedAt: Date.now(), body };
      await store.append([{ stream, head: { version: version - 1, erased: false }, events: [event] }]);
    };
    const summary = { format: "csv", options: {}, rows: 1, participants: 1, existing: 0, filters: 0 };
    const origin = { fingerprint: importId, fileFingerprint: importId };
    const stream = participantStream(participantId);
    await append(importsStream, { type: "ImportStarted", importId, ...origin, summary });
    await append(importStream(importId), { type: "ImportBatchListed", streams: [stream] });
    await append(stream, { type: "ParticipantRecorded", participantId, answers: [] }, `import-${importId}-1`);
    await append(importsStream, { type: "ImportFinished", importId });

    const report = await foreseen(file);
    expect(report).toMatchObject({ importId, created: 0, duplicates: 1 });
    expect(report.warnings[0]).toContain(`first undo it with "eligo imports undo ${importId}"`);
    expect((await eligo.send("GET", "/v1/participants/uuid:1")).status).toBe(404);
    expect(await eligo.ok("DELETE", `/v1/imports/${importId}`)).toMatchObject({ removedParticipants: 1 });
    expect(await upload(file)).toMatchObject({ created: 1 });
  });

  test("the same file without options finishes an interrupted import, with its corrections", async () => {
    const file = `Stall,Q9\n${manyRows("stall ")}${manyRows("stand ")}`;
    const options = { columns: { Q9: { filterId: "market" } } };
    const { store } = eligo.stores.events;
    const { append } = store;
    const failing = vi.spyOn(store, "append").mockImplementation(async (appends) => {
      if (appends.some(({ events }) => events[0]?.id?.endsWith("-2400")))
        throw Object.assign(new Error(), { code: "ECONNRESET" });
      return append(appends);
    });
    expect((await eligo.send("POST", `/v1/imports?columns=${JSON.stringify(options.columns)}`, file)).status).toBe(503);
    failing.mockRestore();
    const newest = async () => (await eligo.ok("GET", "/v1/imports")).imports[0];
    const { id, status } = await newest();
    expect(status).toBe("unfinished");

    const report = await upload(file);
    expect(report).toMatchObject({ importId: id, resumes: true, options });
    expect([report.duplicates > 0, report.answers.added]).toEqual([true, 2 * (2400 - report.duplicates)]);
    expect([await eligo.count(select("market", "Hull")), await newest()]).toMatchObject([
      2400,
      { id, status: "finished" },
    ]);
    expect(await upload(file, "dryRun")).toMatchObject({ resumes: false, recalled: { importId: id, options } });
  });
});

describe("eligo import", () => {
  const run = (content: string, ...flags: string[]) => {
    const path = join(folder, "my survey.csv");
    writeFileSync(path, content);
    return runEligo(["import", path, "--url", eligo.url, ...flags]);
  };

  test("a dry run shows the plan as a table, and the warnings apart from it", async () => {
    const { code, stdout, stderr } = await run("id,Email,Height\nk1,a@example.org,1.8\n", "--dry-run");
    expect(code).toBe(0);
    expect(stdout).toMatch(/#3 +Height +height +number +1 +1\.8\n\nDry run: nothing was stored/);
    expect(stderr).toMatch(/Warning: Column #2 "Email" was skipped/);
  });

  test("flags become options, and --json prints the API's answer", async () => {
    const flags = ["--id-column", "#2", "--prefix", "w2-", "--missing", "-99", "--column", "Q: one:split=/", "--json"];
    const { stdout } = await run("Q: one,Key,Two\nCat/Dog,m1,-99\n", ...flags);
    expect(JSON.parse(stdout)).toMatchObject({ participants: 1 });
    expect(Object.entries(await dataOf("m1")).filter(([id]) => id.startsWith("w2-"))).toEqual([
      ["w2-q-one", ["Cat", "Dog"]],
    ]);
  });

  test("it says what changed, and gives the flags that correct a later wave like the first", async () => {
    const first = await run("id,Q5,Q6\nt1,Oak,1\n", "--column", "Q5:filterId=it's a tree");
    expect(first.stdout).toMatch(/The import added 1 participant and 2 answers\.\nTo take it back/);
    const { stdout } = await run("id,Q6,Q5\nt1,2,Elm\n", "--dry-run");
    expect(stdout).toContain("The import would add 1 answer, and replace 1 answer.");
    expect(stdout).toContain(`add: --column '#3:filterId=it'\\''s a tree'`);
  });

  test("a refusal names the line and fails", async () => {
    const { code, stderr } = await run('id,a\n1,"x\n');
    expect([code, stderr]).toEqual([1, expect.stringMatching(/line 2 .*invalid_file/)]);
  });
});
