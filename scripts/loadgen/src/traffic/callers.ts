import { groupBy } from "@eligo/schema";

/**
 * Who sends requests, each with keys of their own and the least scope that their requests need. The rate limit is for
 * each key, so those who may send more than one key is allowed have several.
 */
export const callers = {
  /** Prepares a stage and checks its result, and sends whatever no other caller does. */
  operator: { scope: "admin", keyCount: 4 },
  /** The web servers that ask for participants' lists. */
  platform: { scope: "admin", keyCount: 4 },
  /** They count everyday audiences. */
  researchers: { scope: "researcher", keyCount: 4 },
  publisher: { scope: "researcher", keyCount: 1 },
  producer: { scope: "ingest", keyCount: 1 },
  /** Sends the costly requests of the `neighbours` stage. Searches and allowlists need an admin key. */
  neighbour: { scope: "admin", keyCount: 1 },
  /** Counts everyday audiences beside those costly requests. */
  bystander: { scope: "researcher", keyCount: 1 },
} as const;

export type Caller = keyof typeof callers;

/** Gives the key for a caller's next request, or nothing if the service needs none. */
export type NextKey = (caller: Caller) => string | undefined;

/** Each caller uses their keys in turn. */
export function keysInTurn(keys: readonly { caller: Caller; key: string }[]): NextKey {
  const byCaller = groupBy(keys, ({ caller }) => caller);
  const used = new Map<Caller, number>();
  return (caller) => {
    const [own = [], count = 0] = [byCaller.get(caller), used.get(caller)];
    used.set(caller, count + 1);
    return own[count % own.length]?.key;
  };
}
