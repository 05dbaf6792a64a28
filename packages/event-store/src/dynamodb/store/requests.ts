import {
  BatchGetItemCommand,
  GetItemCommand,
  type TransactionCanceledException,
  type TransactWriteItem,
  TransactWriteItemsCommand,
} from "@aws-sdk/client-dynamodb";
import { chunks } from "@eligo/schema";
import pLimit from "p-limit";
import { isFault } from "../faults.ts";
import type { Item } from "../items.ts";
import { persist } from "../persist.ts";
import type { Table } from "../table.ts";

export const actionsPerTransaction = 100;
const keysPerBatch = 100;
const requestsAtOnce = 32;

/** After a failure no more work is begun, and none is still running when this rejects. */
export async function inParallel<Input, Output>(
  inputs: Iterable<Input>,
  work: (input: Input) => Promise<Output>,
): Promise<Output[]> {
  const failures: unknown[] = [];
  const outputs = await pLimit(requestsAtOnce).map([...inputs], (input) =>
    failures.length > 0 ? undefined : work(input).catch((error) => void failures.push(error)),
  );
  if (failures.length > 0) throw failures[0];
  return outputs as Output[];
}

/** All or none. False if a condition did not hold. */
export function transact(table: Table, actions: TransactWriteItem[]): Promise<boolean> {
  return persist(table, "a write keeps meeting others, or is throttled", async () => {
    try {
      await table.items.send(new TransactWriteItemsCommand({ TransactItems: actions }));
      return true;
    } catch (error) {
      if (isFault(error, "TransactionInProgressException")) return undefined;
      if (!isFault(error, "TransactionCanceledException")) throw error;
      const { CancellationReasons = [] } = error.cause as TransactionCanceledException;
      const reasons = CancellationReasons.map(({ Code }) => Code).filter((code) => code !== "None");
      if (reasons.includes("ValidationError")) throw error.cause;
      // A conflict may be with an earlier attempt at this very write, so only failed conditions alone are final.
      return reasons.length > 0 && reasons.every((code) => code === "ConditionalCheckFailed") ? false : undefined;
    }
  });
}

export async function getItem({ name, items }: Table, key: Item): Promise<Item | undefined> {
  return (await items.send(new GetItemCommand({ TableName: name, Key: key, ConsistentRead: true }))).Item;
}

/** Those that exist, in any order. */
export async function getItems(table: Table, keys: readonly Item[]): Promise<Item[]> {
  const { name, items } = table;
  const found: Item[] = [];
  await inParallel(chunks(keys, keysPerBatch), (batch) => {
    let left = batch;
    return persist(table, "a read is throttled", async () => {
      const reply = await items.send(
        new BatchGetItemCommand({ RequestItems: { [name]: { Keys: left, ConsistentRead: true } } }),
      );
      found.push(...Object.values(reply.Responses ?? {}).flat());
      left = Object.values(reply.UnprocessedKeys ?? {}).flatMap(({ Keys = [] }) => Keys);
      return left.length === 0 || undefined;
    });
  });
  return found;
}
