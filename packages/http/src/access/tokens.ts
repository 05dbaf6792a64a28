import { randomBytes } from "node:crypto";
import { type Db, readSetting } from "@eligo/database";
import { type Clock, formatInstant } from "@eligo/schema";
import { jwtVerify, SignJWT } from "jose";
import { LRUCache } from "lru-cache";
import type { Caller } from "./caller.ts";

export interface Tokens {
  issue(participantId: string, issuer: Caller, seconds: number): Promise<{ token: string; expiresAt: string }>;
  /** Who a token stands for, if it is genuine and has not expired. */
  verify(token: string): Promise<Caller | undefined>;
}

/** Tokens are signed, not stored. Each names the key that issued it, and dies with that key. */
export async function openTokens(db: Db, clock: Clock): Promise<Tokens> {
  const secret = Buffer.from(await tokenSecret(db), "hex");
  const verified = new LRUCache<string, { caller: Caller; expiresAt: number }>({ max: 20_000 });

  return {
    async issue(participantId, { keyId }, seconds) {
      const expiry = Math.ceil(clock() / 1000) + seconds;
      const claims = new SignJWT({ iss: keyId, sub: participantId, exp: expiry });
      return {
        token: await claims.setProtectedHeader({ alg: "HS256" }).sign(secret),
        expiresAt: formatInstant(expiry * 1000),
      };
    },

    async verify(token) {
      if (!verified.has(token)) {
        const options = { algorithms: ["HS256"], currentDate: new Date(clock()), requiredClaims: ["sub", "exp"] };
        const claims = (await jwtVerify(token, secret, options).catch(() => undefined))?.payload;
        if (!claims) return undefined;
        const caller: Caller = { scope: "participant", keyId: claims.iss, participantId: claims.sub };
        verified.set(token, { caller, expiresAt: (claims.exp as number) * 1000 });
      }
      const found = verified.get(token);
      return found && clock() < found.expiresAt ? found.caller : undefined;
    },
  };
}

async function tokenSecret(db: Db): Promise<string> {
  const fresh = { name: "token-secret", value: randomBytes(32).toString("hex") };
  await db
    .insertInto("setting")
    .values(fresh)
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  return (await readSetting(db, "token-secret")) as string;
}
