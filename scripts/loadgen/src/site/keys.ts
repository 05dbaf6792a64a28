import { randomBytes } from "node:crypto";
import { hashKey } from "@eligo/http/keys";
import type pg from "pg";
import { times } from "../panel/random.ts";
import { type Caller, callers, keysInTurn, type NextKey } from "../traffic/callers.ts";

const name = "eligo loadgen";

/**
 * Stores every caller's keys for the length of a run. The rows are written here and not by `createKey`, which is for a database
 * of this build alone. No service is running yet, so none has to be told.
 */
export async function addKeys(pool: pg.Pool): Promise<NextKey> {
  const keys = Object.entries(callers).flatMap(([caller, { scope, keyCount }]) =>
    times(keyCount, () => {
      const id = randomBytes(4).toString("hex");
      return { caller: caller as Caller, id, scope, key: `eligo_${id}_${randomBytes(24).toString("base64url")}` };
    }),
  );
  await pool.query(
    "insert into access_key (id, hash, scope, name) select *, $4 from unnest($1::text[], $2::text[], $3::text[])",
    [keys.map(({ id }) => id), keys.map(({ key }) => hashKey(key)), keys.map(({ scope }) => scope), name],
  );
  return keysInTurn(keys);
}

/** Revoking them would leave the panel closed to whoever serves it next. Those of a run that was killed go too. */
export async function removeKeys(pool: pg.Pool): Promise<void> {
  await pool.query("delete from access_key where name = $1", [name]);
}
