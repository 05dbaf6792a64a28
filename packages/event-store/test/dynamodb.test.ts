import { dynamoDbAvailable, startDynamoDb } from "@eligo/test-support";
import { beforeAll, describe } from "vitest";
import { eventStoreContract } from "./contract.ts";
import { openTable } from "./dynamodb/scripted.ts";
import { storeTraps } from "./dynamodb/store-traps.ts";
import { streamTraps } from "./dynamodb/stream-traps.ts";

// One file, so that these suites share one server.
describe.runIf(dynamoDbAvailable())("on DynamoDB Local", () => {
  let url: string;
  beforeAll(async () => {
    const server = await startDynamoDb();
    url = server.url;
    return server.stop;
  });

  eventStoreContract("the DynamoDB event store", () => openTable(url));
  storeTraps(() => url);
  streamTraps(() => url);
});
