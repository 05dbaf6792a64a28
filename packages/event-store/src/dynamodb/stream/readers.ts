import { GetRecordsCommand, GetShardIteratorCommand } from "@aws-sdk/client-dynamodb-streams";
import type { Db } from "@eligo/database";
import { isFault } from "../faults.ts";
import { scanHeads } from "../store/read.ts";
import type { Table } from "../table.ts";
import { type Lease, requestCatchUp, saveProgress } from "./leases.ts";
import { changesIn, type Project } from "./records.ts";
import { mayHaveLostItsStart } from "./shards.ts";

/** Projects one page, and only then moves on. After a failure the same page comes again. */
export type Reader = () => Promise<"more" | "idle" | "finished">;

const itemsPerScan = 5000;

export function tableReader(table: Table, db: Db, lease: Lease, project: Project): Reader {
  let cursor = lease.checkpoint ?? undefined;
  return async () => {
    const { heads, next } = await scanHeads(table, cursor, itemsPerScan);
    await project(heads.filter(({ version }) => version > 0));
    await saveProgress(db, lease, { checkpoint: next ?? null, finished: next === undefined });
    cursor = next;
    return next === undefined ? "finished" : "more";
  };
}

export function shardReader(table: Table, db: Db, lease: Lease, project: Project): Reader {
  let checkpoint = lease.checkpoint;
  let iterator: string | undefined;

  async function open(): Promise<string | undefined> {
    const { ShardIterator } = await table.records.send(
      new GetShardIteratorCommand({
        StreamArn: lease.streamArn,
        ShardId: lease.id,
        ShardIteratorType: checkpoint === null ? "TRIM_HORIZON" : "AFTER_SEQUENCE_NUMBER",
        SequenceNumber: checkpoint ?? undefined,
      }),
    );
    if (checkpoint === null && (await mayHaveLostItsStart(db, lease.id))) await requestCatchUp(db);
    return ShardIterator;
  }

  const readPage: Reader = async () => {
    iterator ??= await open();
    const { Records = [], NextShardIterator } = await table.records.send(
      new GetRecordsCommand({ ShardIterator: iterator }),
    );
    // An empty page is not the end of a shard. Only a missing iterator is.
    const finished = !NextShardIterator;
    const reached = Records.at(-1)?.dynamodb?.SequenceNumber ?? checkpoint;
    if (Records.length > 0) await project(Records.flatMap(changesIn));
    if (Records.length > 0 || finished) await saveProgress(db, lease, { checkpoint: reached, finished });
    [checkpoint, iterator] = [reached, NextShardIterator];
    if (finished) return "finished";
    return Records.length > 0 ? "more" : "idle";
  };

  /** What the stream no longer holds is taken from the table. */
  async function skipExpired(shardIsGone: boolean): ReturnType<Reader> {
    await requestCatchUp(db);
    await saveProgress(db, lease, { checkpoint: null, finished: shardIsGone });
    [checkpoint, iterator] = [null, undefined];
    return shardIsGone ? "finished" : "idle";
  }

  return () =>
    readPage().catch((error) => {
      if (isFault(error, "TrimmedDataAccessException")) return skipExpired(false);
      if (isFault(error, "ResourceNotFoundException")) return skipExpired(true);
      if (!isFault(error, "ExpiredIteratorException")) throw error;
      iterator = undefined;
      return "idle";
    });
}
