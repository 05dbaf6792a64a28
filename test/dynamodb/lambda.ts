import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { DynamoDBStreams } from "@aws-sdk/client-dynamodb-streams";
import { connect, waitForReaders } from "@eligo/database";
import { createDatabase, runSql, temporaryFolder } from "@eligo/test-support";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { bundleLambda } from "../../scripts/bundle-lambda.js";
import { answer, emptyStores, eventually, inThisProcess, select } from "./cluster.ts";

/** Loads the bundle where no package is installed, and invokes it as Lambda's runtime would. */
async function startFunction(env) {
  const folder = await bundleLambda(temporaryFolder());
  const runtime = `
    const { handler } = await import(${JSON.stringify(pathToFileURL(join(folder, "index.mjs")))});
    process.on("message", async (event) => process.send(await handler(event))).on("disconnect", process.exit);
    process.send("ready");`;
  const stdio = ["ignore", "ignore", "inherit", "ipc"];
  const child = spawn(process.execPath, ["--input-type=module", "--eval", runtime], { env, stdio });
  await once(child, "message");
  return {
    async invoke(Records) {
      child.send({ Records });
      return (await once(child, "message"))[0];
    },
    stop() {
      child.kill();
      rmSync(folder, { recursive: true });
    },
  };
}

async function startSecretsManager(secrets) {
  const server = createServer(async (request, response) => {
    response.end(JSON.stringify({ SecretString: JSON.stringify(secrets[(await json(request)).SecretId]) }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { url: `http://127.0.0.1:${server.address().port}`, stop: () => server.close().closeAllConnections() };
}

/** Gives the stream's real records, each once. */
async function openStream(TableName) {
  const streams = new DynamoDBStreams();
  const [{ StreamArn }] = (await streams.listStreams({ TableName })).Streams;
  const [{ ShardId }] = (await streams.describeStream({ StreamArn })).StreamDescription.Shards;
  let { ShardIterator } = await streams.getShardIterator({ StreamArn, ShardId, ShardIteratorType: "LATEST" });
  return async () => {
    const { Records, NextShardIterator } = await streams.getRecords({ ShardIterator });
    ShardIterator = NextShardIterator;
    return Records;
  };
}

export function inLambda(servers) {
  describe("the bundled Lambda handler", () => {
    let [settings, eligo, lambda, newRecords, sql] = [];

    beforeAll(async () => {
      settings = { ...(await emptyStores(servers)), ELIGO_DYNAMODB_PROJECTOR: "lambda" };
      sql = (text) => runSql(settings.DATABASE_URL, text);
      eligo = await inThisProcess("all", settings);
      await eventually(async () =>
        expect(await sql("select finished from stream_shard")).toEqual([{ finished: true }]),
      );
      await eligo.ingest([{ type: "QuestionCreated", filterId: "pet" }]);
      newRecords = await openStream(settings.ELIGO_DYNAMODB_TABLE);

      const url = new URL(settings.DATABASE_URL);
      const secrets = await startSecretsManager({ "the-secret": { password: url.password } });
      url.password = "";
      lambda = await startFunction({
        ...settings,
        DATABASE_URL: url.href,
        ELIGO_DATABASE_SECRET_ARN: "the-secret",
        AWS_ENDPOINT_URL_SECRETS_MANAGER: secrets.url,
      });
      return async () => {
        lambda.stop();
        secrets.stop();
        await eligo.stop();
      };
    });

    const send = (...events) => eligo.ok("POST", "/v1/events", events);
    /** Lambda acknowledges nothing to a writer, so it returns without waiting for readers to see its commit. */
    async function owners(pet) {
      const { db, close } = connect(settings.DATABASE_URL, { connections: 1 });
      await waitForReaders(db).finally(close);
      return eligo.count(select("pet", pet));
    }

    test("projects real records, repeated and in any order, which hold no answer", async () => {
      await send(answer("a", "pet", "Dog", { id: "e" }), answer("b", "pet", "Cat"));
      await send(answer("a", "pet", "Cat"));
      const records = await newRecords();
      expect(JSON.stringify(records)).not.toMatch(/Cat|Dog/);
      expect(await owners("Cat")).toBe(0);
      for (const batch of [records.toReversed(), records]) {
        expect(await lambda.invoke(batch)).toEqual({ batchItemFailures: [] });
        expect([await owners("Cat"), await owners("Dog")]).toEqual([2, 0]);
      }
    });

    test("reports where to start again when Postgres fails", async () => {
      await send(answer("c", "pet", "Rat"));
      const records = await newRecords();
      const { SequenceNumber } = records.find(({ dynamodb }) => dynamodb.Keys.sk.S.startsWith("commit")).dynamodb;
      await sql(`
        create function shut_down() returns trigger language plpgsql as $$ begin raise admin_shutdown; end $$;
        create trigger away before insert on participant execute function shut_down()`);
      expect(await lambda.invoke(records)).toEqual({ batchItemFailures: [{ itemIdentifier: SequenceNumber }] });
      await sql("drop trigger away on participant");
      expect(await lambda.invoke(records)).toEqual({ batchItemFailures: [] });
      expect(await owners("Rat")).toBe(1);
    });

    test("has dropped records made up for from the table", async () => {
      await send(answer("d", "pet", "Newt"));
      expect(await owners("Newt")).toBe(0);
      await lambda.invoke([{ eventSource: "aws:sqs", body: "{}" }]);
      await eventually(async () => expect(await owners("Newt")).toBe(1));
    });

    test("is not needed to fill a new database from the table", async () => {
      const newcomer = await inThisProcess("all", { ...settings, DATABASE_URL: await createDatabase() });
      onTestFinished(newcomer.stop);
      await eventually(async () => expect(await newcomer.count({ type: "ANSWERED", filterId: "pet" })).toBe(4));
    });
  });
}
