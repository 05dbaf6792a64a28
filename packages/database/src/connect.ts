import { setTimeout as sleep } from "node:timers/promises";
import type { RawBuilder } from "kysely";
import pg from "pg";
import { type Db, onPool, transactionSettings } from "./driver.ts";
import { isTimeOut, NotPrimaryError } from "./failures.ts";
import { isReadOnlySql, watchForDemotion } from "./primary.ts";
import { avoidingScans } from "./statements.ts";

export interface Database {
  readonly url: string;
  readonly db: Db;
  /**
   * For statements that run so often that they are prepared by name. Where names cannot work, they are dropped.
   * A `Buffer` parameter is safe, but the driver decodes `binary` results as UTF-8, which corrupts bytes above 127.
   */
  readonly pool: pg.Pool;
  /** Work that is still running after a second has its connection cut, which also ends its statement. */
  close(): Promise<void>;
}

export interface ConnectOptions {
  readonly connections?: number;
  /** How long to wait for any reply from a server that has gone silent. The server ends a statement a little sooner. */
  readonly timeoutMs?: number;
  /**
   * Whether statements keep their names; by default they do not. `auto` keeps them unless a pooler is in between.
   * A pool that keeps them plans every statement to avoid table scans, so it is for look-ups by key.
   */
  readonly preparedStatements?: "auto" | "on" | "off";
  /** Without this, the pool uses only a server that takes writes. */
  readonly isReplica?: boolean;
}

const defaultConnectTimeoutMs = 10_000;
const closingMs = 1000;

export function connect(url: string, options: ConnectOptions = {}): Database {
  const { connections = 10, timeoutMs } = options;
  const pool = new pg.Pool({
    connectionString: url,
    max: connections,
    connectionTimeoutMillis: timeoutMs ?? defaultConnectTimeoutMs,
    idleTimeoutMillis: 60_000,
    query_timeout: timeoutMs,
    keepAlive: true,
    application_name: "eligo",
    // The pool waits for this, and closes the connection if it fails.
    onConnect: (client) => setUpConnection(client as pg.Client, url, options),
  });
  // A connection that dies emits `error`, which would end the process. Its next query reports the failure instead.
  pool.on("error", () => {});
  return { url, db: onPool(pool), pool, close: closer(pool) };
}

function closer(pool: pg.Pool): () => Promise<void> {
  const clients = new Set<pg.Client>();
  pool.on("connect", (client) => clients.add(client as unknown as pg.Client));
  pool.on("remove", (client) => clients.delete(client as unknown as pg.Client));
  return async () => {
    const isEnded = await Promise.race([pool.end().then(() => true), sleep(closingMs, false, { ref: false })]);
    if (!isEnded) for (const client of clients) client.connection.stream.destroy();
  };
}

async function setUpConnection(client: pg.Client, url: string, options: ConnectOptions): Promise<void> {
  const { timeoutMs, preparedStatements = "off", isReplica = false } = options;
  const query_timeout = timeoutMs ?? defaultConnectTimeoutMs;
  client.on("error", () => {});
  const { isReadOnly, isPooled, isOnWindows } = await describeServer(client, query_timeout);
  if (!isReplica) {
    if (isReadOnly) throw new NotPrimaryError();
    watchForDemotion(client, url);
  }
  closeOnTimeOut(client);
  const keepsNames = preparedStatements === "on" || (preparedStatements === "auto" && !isPooled);
  if (!keepsNames) dropStatementNames(client);

  // Left alone, Postgres runs a statement to its end and holds its locks, however long ago its client gave up or died.
  const limits = [
    ...(isOnWindows ? [] : ["client_connection_check_interval = 500"]),
    ...(timeoutMs ? [`statement_timeout = ${Math.max(timeoutMs - 1000, Math.ceil(timeoutMs / 2))}`] : []),
  ];
  if (isPooled) transactionSettings.set(client, limits.map((limit) => `set local ${limit}`).join("; "));
  else {
    const settings = [...limits.map((limit) => `set ${limit}`), keepsNames ? avoidingScans : ""];
    const query = { text: settings.join("; "), query_timeout };
    await client.query(query);
  }
}

async function describeServer(client: pg.Client, query_timeout: number) {
  const text = `
    select ${isReadOnlySql} as is_read_only, pg_backend_pid() as pid, version() ~* 'windows|visual|mingw' as is_windows`;
  const query = { text, query_timeout };
  const [server] = (await client.query<{ is_read_only: boolean; pid: number; is_windows: boolean }>(query)).rows;
  // Postgres greets a client with the id of the process that serves it. A pooler has none to give, and makes one up.
  const { processID: greetedWith } = client as pg.Client & { processID: number };
  return { isReadOnly: server?.is_read_only, isPooled: server?.pid !== greetedWith, isOnWindows: server?.is_windows };
}

/** The driver only stops waiting. Left open, the connection might go on to begin a transaction that nobody commits. */
function closeOnTimeOut(client: pg.Client): void {
  const query = client.query.bind(client) as (...args: unknown[]) => unknown;
  client.query = ((...args: unknown[]) => {
    const result = query(...args);
    if (result instanceof Promise) result.catch((error) => (isTimeOut(error) ? client.end() : undefined));
    return result;
  }) as typeof client.query;
}

/** A name belongs to one session, and a pooler in transaction mode runs each transaction in whichever is free. */
function dropStatementNames(client: pg.Client): void {
  const query = client.query.bind(client) as (...args: unknown[]) => unknown;
  client.query = ((statement: string | pg.QueryConfig, ...rest: unknown[]) => {
    if (typeof statement === "string" || !statement.name) return query(statement, ...rest);
    // Without a name or values, the driver would change to the simple protocol, which has no binary results.
    return query({ ...statement, name: undefined, queryMode: "extended" }, ...rest);
  }) as typeof client.query;
}

export async function rows<Row>(db: Db, statement: RawBuilder<Row>): Promise<Row[]> {
  return (await statement.execute(db)).rows;
}
