import { randomUUID } from "node:crypto";
import { CreateTableCommand, DynamoDBClient, ScanCommand } from "@aws-sdk/client-dynamodb";
import { isPassingFailure } from "@eligo/database";
import { freePort } from "@eligo/local-postgres";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { readStream } from "../../src/index.ts";
import { event, events, largeEvent, start } from "../examples.ts";
import { failure, hideNewCommits, inTurn, openScriptedTable, openTable } from "./scripted.ts";

const cancelled = (...codes) =>
  failure("TransactionCanceledException", { CancellationReasons: codes.map((Code) => ({ Code })) });

const pass = (_, forward) => forward();

async function allItems({ table, connection }) {
  const { Items, LastEvaluatedKey } = await new DynamoDBClient(connection).send(new ScanCommand({ TableName: table }));
  expect(LastEvaluatedKey).toBeUndefined();
  return Items;
}

const kindOf = ({ sk }) => sk.S.split("#")[0];
const itemNames = async (opened) => (await allItems(opened)).map(kindOf);

/** By DynamoDB's rule: names and text count in UTF-8, and a number takes a byte for two digits, plus one. */
const billedBytes = (item) =>
  Object.entries(item).reduce(
    (sum, [name, { S, N }]) => sum + name.length + (N ? Math.ceil(N.length / 2) + 1 : Buffer.byteLength(S)),
    0,
  );

export function storeTraps(url) {
  describe("the DynamoDB table", () => {
    test("is created once by several processes, with a stream of keys alone", async () => {
      const { again, calls } = await openScriptedTable(url(), { migrate: false });
      await Promise.all([again().migrate(), again().migrate()]);
      const created = calls.splice(0).find(({ operation }) => operation === "CreateTable");
      expect(created.input.StreamSpecification.StreamViewType).toBe("KEYS_ONLY");
      await again().migrate();
      expect(calls.map(({ operation }) => operation)).toEqual(["DescribeTable"]);
    });

    test.each([
      [["id", "sk"], /lacks the string keys pk and sk/],
      [["pk", "sk"], /has no stream/],
    ])("is refused if it was made for something else: %s", async (keys, message) => {
      const { table, connection, migrate } = await openTable(url(), { migrate: false });
      await new DynamoDBClient(connection).send(
        new CreateTableCommand({
          TableName: table,
          BillingMode: "PAY_PER_REQUEST",
          KeySchema: keys.map((AttributeName, place) => ({ AttributeName, KeyType: place ? "RANGE" : "HASH" })),
          AttributeDefinitions: keys.map((AttributeName) => ({ AttributeName, AttributeType: "S" })),
        }),
      );
      await expect(migrate()).rejects.toThrow(message);
    });

    // docs/deployment.md sizes the table from these figures.
    test("takes one request and three small items for a usual event", async () => {
      const opened = await openScriptedTable(url());
      const participantId = "5f3c9a1e7b2d4c6e8a0b1d3f";
      const body = {
        type: "ParticipantQuestionAnswered",
        participantId,
        filterId: "employment-status",
        responses: ["Full-Time"],
      };
      const now = Date.parse("2026-03-01T09:30:15.123Z");
      const usual = event(1, { id: randomUUID(), occurredAt: now, recordedAt: now, body });
      opened.calls.length = 0;
      await opened.store.append([start(`participant/${"x".repeat(22)}`, [usual])]);
      expect(opened.calls.map(({ operation }) => operation)).toEqual(["TransactWriteItems"]);
      const sizes = Object.fromEntries((await allItems(opened)).map((item) => [kindOf(item), billedBytes(item)]));
      expect(sizes).toEqual({ commit: 340, head: 67, id: 63 });
    });
  });

  describe("reading DynamoDB", () => {
    test("is always consistent", async () => {
      const { store, calls } = await openScriptedTable(url());
      await store.append([start("s", [largeEvent(1, 400_000)])]);
      await Promise.all([store.heads(["s"]), readStream(store, "s"), store.streams(undefined, 5), store.purge("s")]);
      const reads = calls.filter(({ operation }) => /Get|Query|Scan/.test(operation));
      expect(new Set(reads.map(({ operation }) => operation)).size).toBe(4);
      for (const { input } of reads) expect(JSON.stringify(input)).toContain('"ConsistentRead":true');
    });

    test("goes on after an empty page", async () => {
      const { store, script } = await openScriptedTable(url());
      await store.append([start("s", events(3))]);
      script.Query = inTurn(() => ({
        Items: [],
        LastEvaluatedKey: { pk: { S: "s" }, sk: { S: "commit#0000000001" } },
      }));
      expect(await readStream(store, "s")).toEqual(events(3));
    });

    test("asks again for keys that a batch left unprocessed", async () => {
      const { store, script, table } = await openScriptedTable(url());
      await store.append(["a", "b", "c"].map((stream) => start(stream, events(1))));
      script.BatchGetItem = async ({ RequestItems }, forward) => {
        const [first, ...rest] = RequestItems[table].Keys;
        const reply = await forward({ RequestItems: { [table]: { Keys: [first] } } });
        return { ...reply, UnprocessedKeys: rest.length > 0 ? { [table]: { Keys: rest } } : {} };
      };
      expect([...(await store.heads(["a", "b", "c"])).keys()].sort()).toEqual(["a", "b", "c"]);
    });

    test("starts again when a query passes a commit that is just landing", async () => {
      const { store, script } = await openScriptedTable(url());
      await store.append([start("s", events(200))]);
      script.Query = inTurn(async (_, forward) => ({ Items: (await forward()).Items.toSpliced(1, 1) }));
      expect(await readStream(store, "s")).toEqual(events(200));
    });

    test("waits for the commits that a visible head counts, also in a sealed stream", async () => {
      const { store, script } = await openScriptedTable(url());
      const streams = ["whole", "after", "limited", "sealed"];
      await store.append(streams.map((stream) => start(stream, events(1))));
      const show = hideNewCommits(script);
      const head = { version: 1, erased: false };
      await store.append([...streams.map((stream) => ({ stream, head, events: [event(2)] })), start("new", events(1))]);
      await store.seal("sealed");
      setTimeout(show, 300);
      const found = await store.read([
        { stream: "whole" },
        { stream: "after", after: 1 },
        { stream: "limited", limit: 2 },
        { stream: "sealed" },
        { stream: "new" },
      ]);
      expect(Object.fromEntries(found)).toEqual({
        whole: events(2),
        after: [event(2)],
        limited: events(2),
        sealed: events(2),
        new: events(1),
      });
    });

    test("fails rather than give less than the head counts", async () => {
      const { store, script } = await openScriptedTable(url(), { patienceMs: 100 });
      hideNewCommits(script);
      await store.append([start("s", events(1))]);
      await expect(readStream(store, "s")).rejects.toMatchObject({ code: "unavailable" });
    });
  });

  describe("writing to DynamoDB", () => {
    const lostReplies = {
      "answers 500": () => failure("InternalServerError"),
      "never answers": () => new Promise(() => {}),
    };

    test.each(Object.keys(lostReplies))("counts a write once that succeeds and %s", async (how) => {
      const { store, script } = await openScriptedTable(url(), { timeoutMs: 1000 });
      script.TransactWriteItems = inTurn(async (_, forward) => forward().then(lostReplies[how]));
      expect((await store.append([start("s", events(2))])).counts.get("s")).toBe(2);
      expect(await readStream(store, "s")).toEqual(events(2));
    });

    test("recognises its own large write when a retry is refused because of it", async () => {
      const { store, script } = await openScriptedTable(url());
      const sent = [largeEvent(1, 400_000)];
      // The retry after this reply is a new transaction, which DynamoDB cannot match with the first.
      const stillRunning = (_, forward) => forward().then(() => failure("TransactionInProgressException"));
      script.TransactWriteItems = inTurn(pass, stillRunning);
      expect(await store.appendTogether([start("s", sent)])).toBeDefined();
      expect(await readStream(store, "s")).toEqual(sent);
    });

    test("tries again after a conflict or throttling, which is no lost race", async () => {
      const { store, script } = await openScriptedTable(url());
      script.TransactWriteItems = inTurn(
        () => cancelled("TransactionConflict", "None"),
        () => cancelled("None", "ThrottlingError"),
        () => cancelled("ConditionalCheckFailed", "TransactionConflict"),
      );
      expect((await store.append([start("s", events(1))])).counts.get("s")).toBe(1);
    });

    test("goes on after more throttling than the SDK would sit out, until its patience ends", async () => {
      // The SDK's own tries would take seconds.
      vi.stubEnv("AWS_MAX_ATTEMPTS", "1");
      onTestFinished(vi.unstubAllEnvs);
      const [patient, hasty] = await Promise.all([
        openScriptedTable(url()),
        openScriptedTable(url(), { patienceMs: 0 }),
      ]);
      const names = ["ThrottlingException", "ProvisionedThroughputExceededException", "RequestLimitExceeded"];
      const throttled = () => inTurn(...names.map((name) => () => failure(name)));
      patient.script.TransactWriteItems = throttled();
      patient.script.BatchGetItem = throttled();
      hasty.script.TransactWriteItems = throttled();
      const [, heads, refusal] = await Promise.all([
        patient.store.append([start("s", events(1))]),
        patient.store.heads(["other"]),
        hasty.store.append([start("s", events(1))]).catch((error) => error),
      ]);
      expect([await readStream(patient.store, "s"), heads]).toEqual([events(1), new Map()]);
      expect(refusal).toMatchObject({
        code: "unavailable",
        message: "DynamoDB is unavailable: the table keeps throttling requests",
      });
    });

    test.each(["InternalServerError", "AccessDeniedException", "ResourceNotFoundException"])(
      "reports %s as a passing failure, without the service's own words",
      async (name) => {
        const { store, script } = await openScriptedTable(url());
        script.TransactWriteItems = () => failure(name, { message: "arn:aws:iam::123456789012" });
        const error = await store.append([start("s", events(1))]).catch((error) => error);
        expect(isPassingFailure(error)).toBe(true);
        expect(error.message).toBe(`DynamoDB is unavailable: ${name}`);
      },
    );

    test("reports a server that is not there as a passing failure", async () => {
      const { store } = await openTable(`http://127.0.0.1:${await freePort()}`, { migrate: false });
      await expect(store.heads(["s"])).rejects.toMatchObject({
        code: "unavailable",
        message: expect.stringContaining("ECONNREFUSED"),
      });
    });

    test("removes the parts of a large write that loses its race", async () => {
      const opened = await openScriptedTable(url());
      const rival = (_, forward) => opened.store.append([start("s", events(1))]).then(() => forward());
      opened.script.TransactWriteItems = inTurn(pass, rival);
      expect((await opened.store.append([start("s", [largeEvent(1, 400_000)])])).counts.get("s")).toBe(0);
      expect(await itemNames(opened)).toEqual(["commit", "head"]);
    });
  });

  describe("erasing from DynamoDB", () => {
    test("leaves only the head: no commit, id, part or orphaned part, even after a failed purge", async () => {
      const opened = await openScriptedTable(url());
      const { store, script } = opened;
      const withIds = events(150).map((one) => ({ ...one, id: `${one.version}` }));
      await store.append([start("s", [...withIds, largeEvent(151, 1_200_000)])]);
      const denied = () => failure("AccessDeniedException");
      const next = { stream: "s", head: (await store.heads(["s"])).get("s"), events: [largeEvent(152, 400_000)] };
      script.TransactWriteItems = inTurn(pass, denied);
      await expect(store.append([next])).rejects.toThrow();

      await store.seal("s");
      script.TransactWriteItems = inTurn(pass, denied);
      await expect(store.purge("s")).rejects.toThrow();
      await store.unseal("s");
      expect((await store.heads(["s"])).get("s").erased).toBe(true);
      expect(await readStream(store, "s")).toEqual([]);

      await store.purge("s");
      expect(await itemNames(opened)).toEqual(["head"]);
    });

    test("lets no part in after the seal", async () => {
      const opened = await openScriptedTable(url());
      await opened.store.seal("s");
      opened.script.TransactWriteItems = (input, forward) =>
        input.TransactItems[0].Delete
          ? {
              /* The writer dies before it can tidy up. */
            }
          : forward();
      await opened.store.append([start("s", [largeEvent(1, 400_000)])]);
      expect(await itemNames(opened)).toEqual(["head"]);
    });

    test("spares a stream that started again during a slow purge", async () => {
      const { store, script } = await openScriptedTable(url());
      await store.append([start("s", events(1))]);
      await store.seal("s");
      script.TransactWriteItems = inTurn(async (_, forward) => {
        await store.purge("s");
        await store.unseal("s");
        await store.append([start("s", events(1))]);
        return forward();
      });
      await store.purge("s");
      expect(await readStream(store, "s")).toEqual(events(1));
    });
  });
}
