import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { Tables } from "@eligo/schema";
import { Kysely, PostgresDialect } from "kysely";
import type pg from "pg";
import { from as copyFrom } from "pg-copy-streams";
import type { NamedStatement } from "./statements.ts";

// What the busiest paths need of the driver, and kysely does not offer: prepared statements and COPY.

/** A pool or a transaction. */
export type Db = Kysely<Tables>;

interface Driver {
  readonly client: pg.Pool | pg.ClientBase;
  /** False where the planner's settings are unknown, since a plan that is made there would be kept for everyone. */
  readonly keepsNames: boolean;
}

const drivers = new WeakMap<Db, Driver>();

/** What each transaction begins with, on a connection through a pooler, which has no session to keep settings in. */
export const transactionSettings = new WeakMap<pg.ClientBase, string>();

export function onPool(pool: pg.Pool): Db {
  const db = new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) });
  drivers.set(db, { client: pool, keepsNames: true });
  return db;
}

/** Queries on one borrowed connection, for a caller that must also be able to cut it. */
export function onConnection(client: pg.PoolClient, { keepsNames = false } = {}): Db {
  const lent = { query: client.query.bind(client), release: () => {} };
  const db = new Kysely<Tables>({
    dialect: new PostgresDialect({ pool: { connect: async () => lent, end: async () => {} } }),
  });
  drivers.set(db, { client, keepsNames });
  return db;
}

/** `db` is a pool, or comes from `onConnection` or `inTransaction`. */
export async function execute<Row extends object>(
  db: Db,
  { name, text }: NamedStatement,
  values: unknown[] = [],
): Promise<Row[]> {
  const { client, keepsNames } = drivers.get(db) as Driver;
  return (await client.query<Row>({ name: keepsNames ? name : undefined, text, values })).rows;
}

/** Runs `work` on one connection of a pool. The `prelude` is any SQL without parameters, and is sent with the `begin`. */
export async function inTransaction<Result>(
  db: Db,
  prelude: string,
  work: (tx: Db) => Promise<Result>,
): Promise<Result> {
  const client = await ((drivers.get(db) as Driver).client as pg.Pool).connect();
  let isBroken = false;
  try {
    await client.query(`begin; ${transactionSettings.get(client) ?? ""}; ${prelude}`);
    const result = await work(onConnection(client, { keepsNames: true }));
    await client.query("commit");
    return result;
  } catch (error) {
    await client.query("rollback").catch(() => {
      isBroken = true;
    });
    throw error;
  } finally {
    client.release(isBroken);
  }
}

/** `target` is a table with its columns, and `lines` are its rows in COPY's text format. */
export function copyInto(tx: Db, target: string, lines: string): Promise<void> {
  const client = (drivers.get(tx) as Driver).client as pg.ClientBase;
  return pipeline(Readable.from([lines]), client.query(copyFrom(`copy ${target} from stdin`)));
}
