import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { connect } from "@eligo/database";
import { createDatabase, dynamoDbSettings, runSql } from "@eligo/test-support";
import { onTestFinished } from "vitest";
import { openDynamoDb } from "../../src/dynamodb/index.ts";

export const failure = (name, more = {}) => ({ __type: `com.amazonaws.dynamodb.v20120810#${name}`, ...more });

/**
 * Stands between the real SDK and DynamoDB Local, for the replies that only the real service gives. A function in
 * `script`, named for an operation, gets the request and a way to pass one on, and returns the reply.
 */
export async function scriptedServer(url) {
  const script = {};
  const calls = [];
  const server = createServer(async (request, response) => {
    const input = await json(request);
    const { authorization, "content-type": type, "x-amz-target": target } = request.headers;
    const operation = target.split(".")[1];
    calls.push({ operation, input });
    const forward = async (body = input) => {
      const headers = { authorization, "content-type": type, "x-amz-target": target };
      return (await fetch(url, { method: "POST", headers, body: JSON.stringify(body) })).json();
    };
    const reply = await (script[operation] ? script[operation](input, forward) : forward());
    const status = !reply.__type ? 200 : reply.__type.endsWith("InternalServerError") ? 500 : 400;
    response.writeHead(status, { "content-type": type }).end(JSON.stringify(reply));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { endpoint: `http://127.0.0.1:${server.address().port}`, script, calls };
}

/** A table and a database of the test's own. `again` opens them as another process would. */
export async function openTable(endpoint, { migrate = true, timeoutMs, patienceMs, ...options } = {}) {
  const settings = dynamoDbSettings(endpoint);
  const credentials = { accessKeyId: settings.AWS_ACCESS_KEY_ID, secretAccessKey: settings.AWS_SECRET_ACCESS_KEY };
  const connection = { endpoint, region: settings.AWS_REGION, credentials, timeoutMs, patienceMs };
  const table = settings.ELIGO_DYNAMODB_TABLE;
  const url = await createDatabase();
  const { db, close } = connect(url);
  onTestFinished(close);
  const again = () => {
    const opened = openDynamoDb({ table, db, connection, ...options });
    onTestFinished(opened.close);
    return opened;
  };
  const first = again();
  if (migrate) await first.migrate();
  return { ...first, table, connection, db, again, sql: (text) => runSql(url, text) };
}

export async function openScriptedTable(url, options) {
  const server = await scriptedServer(url);
  return { ...server, ...(await openTable(server.endpoint, options)) };
}

/** Gives each reply once, and after that whatever DynamoDB Local says. */
export const inTurn =
  (...replies) =>
  (input, forward) =>
    replies.length > 0 ? replies.shift()(input, forward) : forward();

/**
 * Does what the real service may do: until the function that this returns is called, queries miss the commits that are
 * written from now on, though their heads are visible.
 */
export function hideNewCommits(script) {
  const hidden = new Set();
  const label = ({ pk, sk }) => `${pk.S} ${sk.S}`;
  script.TransactWriteItems = (input, forward) => {
    for (const { Put } of input.TransactItems) if (Put?.Item.sk.S.startsWith("commit#")) hidden.add(label(Put.Item));
    return forward();
  };
  script.Query = async (_, forward) => {
    const reply = await forward();
    return { ...reply, Items: reply.Items.filter((item) => !hidden.has(label(item))) };
  };
  return () => {
    delete script.TransactWriteItems;
    hidden.clear();
  };
}
