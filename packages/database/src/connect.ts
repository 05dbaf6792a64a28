import type { Tables } from "@eligo/schema";
import { Kysely, PostgresDialect, type RawBuilder } from "kysely";
import pg from "pg";
import { isTimeOut } from "./failures.ts";

/** A pool or a transaction. */
export type Db = Kysely<Tables>;

export interface Database {
  readonly db: Db;
  /** For the few statements that run so often that they are prepared by name. */
  readonly pool: pg.Pool;
  close(): Promise<void>;
}

export interface ConnectOptions {
  readonly connections?: number;
  /** How long to wait for any reply. It bounds a request's wait on a server that has gone silent. */
  readonly timeoutMs?: number;
}

export function connect(url: string, { connections = 10, timeoutMs }: ConnectOptions = {}): Database {
  const pool = new pg.Pool({
    connectionString: url,
    max: connections,
    connectionTimeoutMillis: timeoutMs ?? 10_000,
    idleTimeoutMillis: 60_000,
    query_timeout: timeoutMs,
    keepAlive: true,
    application_name: "eligo",
  });
  // A connection that dies emits `error`, which would end the process. Its next query reports the failure instead.
  pool.on("error", () => {});
  pool.on("connect", (client) => closeOnTimeOut(client.on("error", () => {})));
  const db = new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) });
  return { db, pool, close: () => pool.end() };
}

/** The driver only stops waiting. Left open, the connection might go on to begin a transaction that nobody commits. */
function closeOnTimeOut(client: pg.PoolClient): void {
  const query = client.query.bind(client) as (...args: unknown[]) => unknown;
  client.query = ((...args: unknown[]) => {
    const result = query(...args);
    if (result instanceof Promise) result.catch((error) => (isTimeOut(error) ? client.end() : undefined));
    return result;
  }) as typeof client.query;
}

export async function rows<Row>(db: Db, statement: RawBuilder<Row>): Promise<Row[]> {
  return (await statement.execute(db)).rows;
}

/** Queries on one borrowed connection, for a caller that must also be able to cut it. */
export function onConnection(client: pg.PoolClient): Db {
  const lent = { query: client.query.bind(client), release: () => {} };
  return new Kysely<Tables>({
    dialect: new PostgresDialect({ pool: { connect: async () => lent, end: async () => {} } }),
  });
}
