import { paginateQuery } from "@aws-sdk/client-dynamodb";
import { chunks } from "@eligo/schema";
import { headKey, headName, nameOf, number } from "../items.ts";
import type { Table } from "../table.ts";
import { actionsPerTransaction, transact } from "./requests.ts";

export async function seal(table: Table, stream: string): Promise<void> {
  const Update = {
    TableName: table.name,
    Key: headKey(stream),
    UpdateExpression: "set erased = :yes, version = if_not_exists(version, :zero)",
    ExpressionAttributeValues: { ":yes": { BOOL: true }, ":zero": number(0) },
  };
  await transact(table, [{ Update }]);
}

/**
 * Deletes whatever shares the stream's partition, so also the parts of a writer that died. Every deletion checks the
 * seal, so a slow purge cannot eat a stream that has started again. The head goes back last, since `unseal` trusts it.
 */
export async function purge(table: Table, stream: string): Promise<void> {
  const TableName = table.name;
  const sealedHead = { TableName, Key: headKey(stream), ConditionExpression: "attribute_exists(erased)" };
  // A page covers 1 MB of items, so its deletions fit a transaction.
  const pages = paginateQuery(
    { client: table.items },
    {
      TableName,
      KeyConditionExpression: "pk = :stream",
      ExpressionAttributeValues: { ":stream": { S: stream } },
      ProjectionExpression: "pk, sk",
      ConsistentRead: true,
    },
  );
  for await (const { Items = [] } of pages) {
    const deletions = Items.filter((key) => nameOf(key) !== headName).map((Key) => ({ Delete: { TableName, Key } }));
    for (const some of chunks(deletions, actionsPerTransaction - 1)) {
      if (!(await transact(table, [{ ConditionCheck: sealedHead }, ...some]))) return;
    }
  }
  const Update = {
    ...sealedHead,
    UpdateExpression: "set version = :zero remove latestAt",
    ExpressionAttributeValues: { ":zero": number(0) },
  };
  await transact(table, [{ Update }]);
}

export async function unseal(table: Table, stream: string): Promise<void> {
  const Delete = {
    TableName: table.name,
    Key: headKey(stream),
    ConditionExpression: "attribute_exists(erased) and version = :zero",
    ExpressionAttributeValues: { ":zero": number(0) },
  };
  await transact(table, [{ Delete }]);
}
