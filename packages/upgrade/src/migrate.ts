import {
  type Db,
  errorCode,
  execute,
  fillSearchColumns,
  inTransaction,
  readSetting,
  writeSetting,
} from "@eligo/database";
import { migrations } from "@eligo/schema/migrations";
import type { Conversion, Position, Preparation } from "./conversion.ts";
import { format2 } from "./format-2/index.ts";
import { format3 } from "./format-3.ts";
import { freeDiskOf } from "./free-disk.ts";

export interface UpgradeProgress {
  readonly step: string;
  readonly done: number;
  readonly total: number;
}

export interface MigrateOptions {
  readonly onProgress?: (progress: UpgradeProgress) => void;
  /** The room on the server's disk. By default it is looked up, where it can be seen. */
  readonly freeBytes?: number;
}

const names = Object.keys(migrations);

/** By the name of the migration that waits for each. */
const preparations = new Map<string, Preparation>([
  ["008-study-views", format2],
  ["011-measured-studies", format3],
]);

/** Every release has taken this lock to migrate. */
const lock = "select pg_advisory_xact_lock(3853314791062309107)";

const createTable =
  "create table if not exists eligo_migration (name varchar(255) primary key, timestamp varchar(255) not null)";

/**
 * Brings the schema up to date, and returns the names of the migrations that this call applied. The work is a series of
 * transactions, each of which looks up what is next. So it may be cut short, and several processes may share it.
 */
export async function migrate(db: Db, { onProgress, freeBytes }: MigrateOptions = {}): Promise<string[]> {
  await refuseUnsuitableServer(db);
  const applied: string[] = [];
  const pending = await pendingMigrations(db);
  const isUpgrade = pending.length > 0 && pending.length < names.length;
  if (isUpgrade) await refuseFullDisk(db, pending, freeBytes ?? (await freeDiskOf(db)) ?? Infinity);
  const conversions = new Map([...preparations].map(([name, one]) => [name, one.conversions()]));
  for (let isDone = pending.length === 0; !isDone; ) {
    const outcome = await unlessDeadlocked(
      inTransaction(db, `${lock}; ${createTable}`, (tx) => advance(tx, conversions)),
    );
    applied.push(...(outcome?.applied ?? []));
    if (outcome?.progress) onProgress?.(outcome.progress);
    isDone = outcome?.isDone ?? false;
  }
  await fillSearchColumns(db, (done, total) => onProgress?.({ step: "Indexing text", done, total }));
  return applied;
}

interface Outcome {
  readonly applied: readonly string[];
  readonly progress?: UpgradeProgress;
  readonly isDone: boolean;
}

/** Applies migrations until one has to wait for a conversion, and then converts one batch. */
async function advance(tx: Db, conversions: ReadonlyMap<string, readonly Conversion[]>): Promise<Outcome> {
  const applied: string[] = [];
  for (const name of await pendingMigrations(tx)) {
    const progress = await convertBatch(tx, conversions.get(name) ?? []);
    if (progress) return { applied, progress, isDone: false };
    await execute(tx, { text: migrations[name] as string });
    await execute(tx, { text: "insert into eligo_migration values ($1, $2)" }, [name, new Date().toISOString()]);
    applied.push(name);
  }
  return { applied, isDone: true };
}

/** Returns nothing once all of the conversions are finished. */
async function convertBatch(tx: Db, conversions: readonly Conversion[]): Promise<UpgradeProgress | undefined> {
  if (conversions.length === 0) return undefined;
  const saved: { index: number; position?: Position } = JSON.parse((await readSetting(tx, "upgrade")) ?? '{"index":0}');
  for (const [index, { title, next }] of conversions.entries()) {
    const position =
      index < saved.index ? undefined : await next(tx, index === saved.index ? saved.position : undefined);
    if (!position) continue;
    await writeSetting(tx, "upgrade", JSON.stringify({ index, position }));
    return { step: title, done: position.done, total: position.total };
  }
  await writeSetting(tx, "upgrade", undefined);
  return undefined;
}

/** A migration locks many tables, and a process that is still serving may hold them in another order. */
async function unlessDeadlocked<Result>(work: Promise<Result>): Promise<Result | undefined> {
  try {
    return await work;
  } catch (error) {
    if (errorCode(error) === "40P01") return undefined;
    throw error;
  }
}

async function pendingMigrations(db: Db): Promise<string[]> {
  const [table] = await execute<{ found: boolean }>(db, {
    text: "select to_regclass('eligo_migration') is not null as found",
  });
  const rows = table?.found ? await execute<{ name: string }>(db, { text: "select name from eligo_migration" }) : [];
  const applied = rows.map(({ name }) => name);
  const unknown = applied.find((name) => !names.includes(name));
  if (unknown) {
    throw new Error(
      `This database was written by a newer Eligo (it has migration ${unknown}). Upgrade Eligo to open it.`,
    );
  }
  return names.filter((name) => !applied.includes(name));
}

/** Before anything changes, so that the release that wrote the database can still open it. */
async function refuseFullDisk(db: Db, pending: readonly string[], freeBytes: number): Promise<void> {
  let needed = 0;
  for (const { begunBy, bytesNeeded } of preparations.values())
    if (pending.includes(begunBy)) needed += await bytesNeeded(db);
  if (needed <= freeBytes) return;
  const inMegabytes = (bytes: number): string => `${Math.ceil(bytes / 1e6).toLocaleString("en")} MB`;
  throw new Error(
    `Upgrading this database needs about ${inMegabytes(needed)} of disk for a while, and ${inMegabytes(freeBytes)} are free. ` +
      "Nothing was changed. Make room, and start again.",
  );
}

async function refuseUnsuitableServer(db: Db): Promise<void> {
  const [server] = await execute<{ version: number; encoding: string }>(db, {
    text: "select current_setting('server_version_num')::int as version, current_setting('server_encoding') as encoding",
  });
  if (!server || server.version < 150_000) throw new Error("Eligo needs Postgres 15 or newer.");
  if (server.encoding !== "UTF8") throw new Error(`Eligo needs a UTF8 database, and this one is ${server.encoding}.`);
}
