import { DescribeStreamCommand, type Shard } from "@aws-sdk/client-dynamodb-streams";
import { type Db, rows } from "@eligo/database";
import { sql } from "kysely";
import { describeTable, type Table } from "../table.ts";

/** Records last a day. Half of that leaves room for clocks and for slow listings. */
export const surelyKept = sql`interval '12 hours'`;

/** Notes new shards, and forgets those that are long gone or belong to an earlier stream. */
export async function discoverShards(table: Table, db: Db): Promise<void> {
  const streamArn = (await describeTable(table)).LatestStreamArn;
  const shards: Shard[] = [];
  let last: string | undefined;
  do {
    const { StreamDescription: page } = await table.records.send(
      new DescribeStreamCommand({ StreamArn: streamArn, ExclusiveStartShardId: last }),
    );
    shards.push(...(page?.Shards ?? []));
    last = page?.LastEvaluatedShardId;
  } while (last);

  await sql`
    delete from stream_shard
    where stream_arn <> ${streamArn} or (stream_arn is not null and finished and listed_at < now() - interval '2 days')
  `.execute(db);
  // A shard that is new to us opened after the last listing. Rows are locked in one order, so listings cannot deadlock.
  await sql`
    insert into stream_shard (id, parent, stream_arn, opened_after)
    select id, parent, ${streamArn},
      (select coalesce(max(listed_at), '-infinity') from stream_shard where stream_arn = ${streamArn})
    from unnest(
      ${shards.map(({ ShardId }) => ShardId)}::text[], ${shards.map(({ ParentShardId }) => ParentShardId)}::text[]
    ) as listed (id, parent)
    order by id
    on conflict (id) do update set listed_at = now()`.execute(db);
}

/** Reading a shard from its oldest record gives no sign that older ones have expired, so its age has to tell. */
export async function mayHaveLostItsStart(db: Db, shardId: string): Promise<boolean> {
  const old = await rows(
    db,
    sql`select from stream_shard where id = ${shardId} and opened_after < now() - ${surelyKept}`,
  );
  return old.length > 0;
}
