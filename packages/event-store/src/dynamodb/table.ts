import { setTimeout as sleep } from "node:timers/promises";
import {
  CreateTableCommand,
  DescribeTableCommand,
  DynamoDBClient,
  type TableDescription,
} from "@aws-sdk/client-dynamodb";
import { DynamoDBStreamsClient } from "@aws-sdk/client-dynamodb-streams";
import { quote } from "@eligo/schema";
import { asFault, ignoring } from "./faults.ts";
import { persist } from "./persist.ts";

export interface Table {
  readonly name: string;
  readonly items: DynamoDBClient;
  readonly records: DynamoDBStreamsClient;
  readonly patienceMs: number;
}

/** What is left out comes from the AWS SDK's usual settings. */
export interface Connection {
  readonly endpoint?: string;
  readonly region?: string;
  readonly credentials?: { readonly accessKeyId: string; readonly secretAccessKey: string };
  /** How long to wait for any reply. The SDK would wait for ever. */
  readonly timeoutMs?: number;
  /** How long one request may be throttled or held up by others. A projection may sit idle for a little longer. */
  readonly patienceMs?: number;
}

/** The request was not carried out. The SDK gives up after a few tries, and sooner once many requests have failed. */
const throttling = ["ThrottlingException", "ProvisionedThroughputExceededException", "RequestLimitExceeded"];

export function connectTable(name: string, given: Connection = {}): Table {
  const { timeoutMs = 10_000, patienceMs = 20_000, ...connection } = given;
  const requestHandler = { requestTimeout: timeoutMs, throwOnRequestTimeout: true, socketTimeout: timeoutMs };
  const items = new DynamoDBClient({ ...connection, requestHandler });
  const records = new DynamoDBStreamsClient({ ...connection, requestHandler });
  items.middlewareStack.add(
    (next) => (call) =>
      persist({ patienceMs }, "the table keeps throttling requests", () =>
        next(call)
          .catch(asFault)
          .catch(ignoring(...throttling)),
      ),
    { step: "initialize" },
  );
  records.middlewareStack.add((next) => (call) => next(call).catch(asFault), { step: "initialize" });
  return { name, items, records, patienceMs };
}

const keySchema = [
  { AttributeName: "pk", KeyType: "HASH" },
  { AttributeName: "sk", KeyType: "RANGE" },
] as const;

/** Creates the table unless it exists, and waits until it can be used. Safe to run from several processes. */
export async function ensureTable(table: Table): Promise<void> {
  const describe = (): Promise<TableDescription | undefined> =>
    describeTable(table).catch(ignoring("ResourceNotFoundException"));
  let found = await describe();
  if (!found) {
    const create = new CreateTableCommand({
      TableName: table.name,
      KeySchema: [...keySchema],
      AttributeDefinitions: keySchema.map(({ AttributeName }) => ({ AttributeName, AttributeType: "S" })),
      BillingMode: "PAY_PER_REQUEST",
      // Keys alone, so that the stream holds no answers that an erasure could not reach.
      StreamSpecification: { StreamEnabled: true, StreamViewType: "KEYS_ONLY" },
    });
    await table.items.send(create).catch(ignoring("ResourceInUseException"));
    found = await describe();
  }
  // Descriptions are eventually consistent, so a table that was just created may still be missing.
  for (let seconds = 0; !found || found.TableStatus === "CREATING"; seconds++) {
    if (seconds === 300) throw new Error(`The DynamoDB table ${quote(table.name)} is not ready after five minutes.`);
    await sleep(1000);
    found = await describe();
  }
  refuseUnsuitable(table.name, found);
}

export async function describeTable({ name, items }: Table): Promise<TableDescription> {
  return (await items.send(new DescribeTableCommand({ TableName: name }))).Table as TableDescription;
}

function refuseUnsuitable(name: string, found: TableDescription): void {
  const hasKeys = keySchema.every(
    ({ AttributeName, KeyType }) =>
      found.KeySchema?.some((key) => key.AttributeName === AttributeName && key.KeyType === KeyType) &&
      found.AttributeDefinitions?.some((key) => key.AttributeName === AttributeName && key.AttributeType === "S"),
  );
  if (!hasKeys) {
    throw new Error(`The DynamoDB table ${quote(name)} lacks the string keys pk and sk. Name a new table for Eligo.`);
  }
  if (!found.StreamSpecification?.StreamEnabled) {
    throw new Error(`The DynamoDB table ${quote(name)} has no stream. Turn it on, with the view type KEYS_ONLY.`);
  }
}
