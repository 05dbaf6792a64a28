import { EligoError } from "@eligo/schema";
import { LRUCache } from "lru-cache";
import type { Caller } from "./caller.ts";

/** A bucket for each key, and for each participant with a token, that holds one second's allowance. 0 is no limit. */
export function rateLimiter(perSecond: number): (caller: Caller) => void {
  const buckets = new LRUCache<string, { allowance: number; at: number }>({ max: 100_000 });
  return ({ keyId, participantId }) => {
    if (perSecond === 0) return;
    const name = `${keyId}/${participantId ?? ""}`;
    const at = performance.now();
    const last = buckets.get(name) ?? { allowance: perSecond, at };
    const allowance = Math.min(perSecond, last.allowance + ((at - last.at) * perSecond) / 1000);
    if (allowance < 1) {
      throw new EligoError("rate_limited", `A key may make ${perSecond} requests a second.`, { retryAfterSeconds: 1 });
    }
    buckets.set(name, { allowance: allowance - 1, at });
  };
}
