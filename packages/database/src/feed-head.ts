import type { Database } from "./connect.ts";
import { NotPrimaryError } from "./failures.ts";
import { dropConnectionsTo, isReadOnlySql } from "./primary.ts";
import { prepared } from "./statements.ts";

export interface FeedHead {
  readonly epoch: string;
  readonly position: string;
  readonly mark: string;
  readonly keys_version: number;
  readonly trust_ms: number;
}

const headQuery = prepared(
  "head",
  `select epoch, position, mark, keys_version, trust_ms, ${isReadOnlySql} as is_read_only from feed_head`,
);

/**
 * The newest commit. Every promise of freshness rests on this, so the statement itself checks that the primary
 * answered it: a pooler can move an open connection to another server without saying so.
 */
export async function readFeedHead({ pool, url }: Database): Promise<FeedHead> {
  const [head] = (await pool.query<FeedHead & { is_read_only: boolean }>(headQuery)).rows;
  if (!head) throw new Error("The table feed_head has lost its row.");
  if (!head.is_read_only) return head;
  dropConnectionsTo(url);
  throw new NotPrimaryError();
}
