import { type ConnectOptions, connect, type Database } from "@eligo/database";
import {
  type ChangeSource,
  type EventLog,
  type EventStore,
  openEventLog,
  postgresChanges,
  postgresEventStore,
} from "@eligo/event-store";
import { type DatabaseFlags, locateDatabase } from "./locate-database.ts";
import { readSettings, type Settings } from "./settings.ts";
import { type Teardown, withTeardown } from "./teardown.ts";
import { migrateWithProgress } from "./upgrade.ts";
import { explainConnectionFailure } from "./wait-for-postgres.ts";

export interface Stores {
  readonly database: Database;
  readonly db: Database["db"];
  readonly events: EventLog;
  readonly changes: ChangeSource;
}

export interface OpenStores extends Stores {
  /** The migrations that opening applied. */
  readonly migrated: readonly string[];
}

/** Postgres ends a slow statement itself. This is for a server that has gone silent. */
export function requestTimeoutMs(settings: Settings): number {
  return settings.ELIGO_STATEMENT_TIMEOUT_SECONDS * 1000 + 5000;
}

export function connectForRequests(
  settings: Settings,
  url: string,
  teardown: Teardown,
  options: ConnectOptions,
): Database {
  const preparedStatements = settings.ELIGO_PREPARED_STATEMENTS;
  return connectUntil(teardown, url, { ...options, timeoutMs: requestTimeoutMs(settings), preparedStatements });
}

export function connectUntil(teardown: Teardown, url: string, options: ConnectOptions): Database {
  const database = connect(url, options);
  teardown.add(database.close);
  return database;
}

/** Connects and migrates. */
export async function openStores(
  settings: Settings,
  url: string,
  teardown: Teardown,
  timeoutMs?: number,
): Promise<OpenStores> {
  const migrated = await migrateAt(url);
  const stores = await connectStores(settings, url, teardown, timeoutMs, { createsTable: true });
  await refuseOtherStore(stores.database, stores.events);
  return { ...stores, migrated };
}

/** For stores that are migrated. The event store gets connections of its own, as the projector requires. */
export async function connectStores(
  settings: Settings,
  url: string,
  teardown: Teardown,
  timeoutMs?: number,
  { createsTable = false } = {},
): Promise<Stores> {
  const options = { connections: 8, timeoutMs, preparedStatements: settings.ELIGO_PREPARED_STATEMENTS };
  const database = connectUntil(teardown, url, options);
  const own = connectUntil(teardown, url, options);
  const { store, changes } =
    settings.ELIGO_EVENT_STORE === "dynamodb"
      ? await openDynamo(settings, own, teardown, createsTable)
      : { store: postgresEventStore(own.db), changes: postgresChanges(own.db) };
  return { database, db: database.db, events: await openEventLog(store), changes };
}

/** For the commands that work on the stores directly, whether or not `serve` is running. */
export function withStores(flags: DatabaseFlags, work: (stores: OpenStores) => Promise<void>): Promise<void> {
  const settings = readSettings(process.env);
  return withTeardown(async (teardown) => {
    const { url } = await locateDatabase(settings, flags, "last-served", teardown);
    // These commands scan whole tables, which a pool with prepared statements avoids.
    await work(await openStores({ ...settings, ELIGO_PREPARED_STATEMENTS: "off" }, url, teardown));
  });
}

/** On a connection without a time-out, since a migration may be long. */
async function migrateAt(url: string): Promise<string[]> {
  const { db, close } = connect(url, { connections: 1 });
  try {
    return await migrateWithProgress(db);
  } catch (error) {
    throw explainConnectionFailure(error);
  } finally {
    await close();
  }
}

async function openDynamo(
  settings: Settings,
  { db }: Database,
  teardown: Teardown,
  createsTable: boolean,
): Promise<{ store: EventStore; changes: ChangeSource }> {
  const { openDynamoDb } = await import("@eligo/event-store/dynamodb");
  const dynamo = openDynamoDb({
    table: settings.ELIGO_DYNAMODB_TABLE as string,
    projector: settings.ELIGO_DYNAMODB_PROJECTOR,
    db,
  });
  teardown.add(dynamo.close);
  if (createsTable) await dynamo.migrate();
  return dynamo;
}

/** With the wrong event store, every participant would seem to be missing, and a rebuild would remove them all. */
async function refuseOtherStore({ db }: Database, events: EventLog): Promise<void> {
  const sample = await db
    .selectFrom("participant_state as state")
    .innerJoin("participant", "participant.number", "state.number")
    .select(["id", "stream"])
    .limit(5)
    .execute();
  if (sample.length === 0 || sample.some(({ id, stream }) => events.participantStream(id) === stream)) return;
  throw new Error(
    "This database was projected from another event store. Check ELIGO_EVENT_STORE and ELIGO_DYNAMODB_TABLE.",
  );
}

export async function countParticipants({ db }: OpenStores): Promise<number> {
  return Number(
    (await db.selectFrom("participant").select(db.fn.countAll().as("count")).executeTakeFirstOrThrow()).count,
  );
}
