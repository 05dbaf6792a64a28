import { Parameters, type TextLeaf, textMatchSql } from "@eligo/audience-compiler";
import type { Work } from "@eligo/background";
import type { Db } from "@eligo/database";
import type { Hash } from "@eligo/schema";
import type { Reads } from "../postgres/reads.ts";
import { run } from "../postgres/run.ts";

/**
 * The responses in the dictionary that each leaf matches, unless there are more than `most` in all. The statements for
 * all the leaves share the time that one statement may take.
 */
export function lookUpText(
  reads: Reads,
  leaves: readonly TextLeaf[],
  most: number,
  work: Work,
): Promise<Map<TextLeaf, Hash[]> | undefined> {
  return reads.snapshotInOneTimeOut(work, async (db) => {
    const hashes = new Map<TextLeaf, Hash[]>();
    let room = most;
    for (const leaf of new Set(leaves)) {
      const found = await matchesOf(db, leaf, room + 1);
      room -= found.length;
      if (room < 0) return undefined;
      hashes.set(leaf, found);
    }
    return hashes;
  });
}

async function matchesOf(db: Db, leaf: TextLeaf, limit: number): Promise<Hash[]> {
  const parameters = new Parameters();
  const test = `filter_id = ${parameters.bind(leaf.filterId, "text")} and ${textMatchSql(leaf, parameters)}`;
  const sql = `select hash from response_dictionary where ${test} limit ${limit}`;
  return (await run<{ hash: Hash }>(db, { sql, parameters: parameters.values })).map(({ hash }) => hash);
}
