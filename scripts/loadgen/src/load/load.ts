import { type Database, fillSearchColumns, type SettingName } from "@eligo/database";
import type { EventLog } from "@eligo/event-store";
import { responseTables, scaleTables } from "@eligo/schema";
import type pg from "pg";
import type { LiveStudy, Panel } from "../panel/panel.ts";
import { personOf } from "../panel/people.ts";
import { describeVariant, type Shape } from "../panel/shape.ts";
import { inBatches, inThisThread, type MakeBatch, type OnProgress } from "./batches.ts";
import { writeCatalogue } from "./catalogue-rows.ts";
import { addToCensus, newCensus } from "./census.ts";
import { sendCopies } from "./copy.ts";
import { dropKeys, finishTables } from "./keys.ts";
import { packAnswers, packHistory } from "./packing.ts";
import { type Loading, participantWriter } from "./participant-rows.ts";
import { type LoadPlan, type LoadState, readLoadState } from "./state.ts";
import { withThreads } from "./threads.ts";

/** The tables that grow with the panel. */
const bulkTables = [
  ...responseTables,
  "group_member",
  ...Object.values(scaleTables),
  ...["participant", "participant_state", "response_dictionary", "event", "event_stream"],
];

export interface Generated {
  readonly panel: Panel;
  readonly live: readonly LiveStudy[];
}

export interface LoadOptions {
  readonly database: Database;
  /** Must keep its events in `database`. */
  readonly log: EventLog;
  readonly plan: LoadPlan;
  /** Makes the panel of a shape: the plan's, or that of the load being resumed. */
  generate(shape: Shape): Generated;
  /** The URL of `database`, to have participants made on every core. `generate` must then name no studies. */
  readonly urlForThreads?: string;
  readonly onProgress: OnProgress;
}

/**
 * How far the load of this plan has come, or `undefined` if the database is empty. It refuses one that holds anything
 * else, and only reads, so it is safe before a migration.
 */
export async function findLoad({ db, pool }: Database, plan: LoadPlan): Promise<LoadState | undefined> {
  const finds = async (query: string): Promise<boolean> => (await pool.query(`${query} limit 1`)).rows.length > 0;
  const isEligo = await finds("select where to_regclass('event_stream') is not null");
  const state = isEligo ? await readLoadState(db) : undefined;
  if (state) {
    refuseAnotherPanel(state, plan);
    return state;
  }
  const data = isEligo
    ? `select from participant union all select from filter union all select from study
       union all select from event_stream where name <> 'installation'`
    : "select from pg_stat_user_tables";
  if (await finds(data)) throw new Error("This database already holds data. A generated panel needs an empty one.");
  return undefined;
}

/** Loads a panel into an empty, migrated database, or finishes loading it. Says whether there was anything to do. */
export async function loadPanel(options: LoadOptions): Promise<boolean> {
  const { database, plan, onProgress } = options;
  const client = await database.pool.connect();
  try {
    await client.query("select pg_advisory_lock(hashtext('eligo loadgen'))");
    await client.query("set synchronous_commit = off");
    let state = (await findLoad(database, plan)) ?? (await begin(client, plan));
    if (state.next === "nothing") return false;
    if (state.next === "participants") state = await writeRows(client, state, options);
    await finishTables(database.pool, state.keys, onProgress);
    await fillSearchColumns(database.db);
    await packHistory(client, options.generate(state.shape).panel, onProgress);
    await packAnswers(database.db, onProgress);
    // Left to autovacuum, these would be logged whole in the first minutes of traffic.
    await client.query("vacuum (freeze, analyze) packed_study, packed_set");
    await client.query("analyze study, participant_group, filter, published_study");
    await client.query("reset synchronous_commit");
    // A new epoch makes any query process that is already running read everything again.
    await advance(client, { ...state, next: "nothing", keys: [] }, () =>
      client.query("update feed_head set epoch = gen_random_uuid()"),
    );
    return true;
  } finally {
    // Closing the connection gives up the lock, and rolls back whatever was interrupted.
    client.release(true);
  }
}

async function begin(client: pg.ClientBase, plan: LoadPlan): Promise<LoadState> {
  await client.query("begin");
  const state: LoadState = { ...plan, next: "participants", participants: 0, keys: await dropKeys(client, bulkTables) };
  await set(client, "panel", plan.kind);
  if (!plan.withEvents) await set(client, "read-model-only", "true");
  await set(client, "loadgen", JSON.stringify(state));
  await client.query("commit");
  return state;
}

function refuseAnotherPanel(found: LoadPlan, wanted: LoadPlan): void {
  const describe = ({ kind, shape, withEvents }: LoadPlan): string =>
    kind === "demo"
      ? "the demo panel"
      : `a panel of ${shape.participants} participants and ${shape.facts} facts (seed ${shape.seed}${describeVariant(shape)}${withEvents ? "" : ", read model only"})`;
  if (describe(found) === describe(wanted)) return;
  throw new Error(`This database holds ${describe(found)}, not ${describe(wanted)}. Use another database or folder.`);
}

async function writeRows(client: pg.ClientBase, state: LoadState, options: LoadOptions): Promise<LoadState> {
  const { database, log, generate, urlForThreads, onProgress } = options;
  const { panel, live } = generate(state.shape);
  const total = state.shape.participants;
  const census = newCensus(panel);
  for (let number = 1; number <= state.participants; number++) addToCensus(census, personOf(panel, number));

  const { shape, withEvents } = state;
  const loading: Loading = { panel, census, log, withEvents };
  // This also numbers the filters, which the threads then only read.
  const writerFor = await participantWriter(database.db, loading);
  const write = (makers: MakeBatch[]): Promise<void> =>
    inBatches(panel, state.participants, makers, async (batch, done) => {
      await advance(client, { ...state, participants: done }, () => sendCopies(client, batch));
      onProgress({ step: "Loading participants", done, total });
    });
  onProgress({ step: "Loading participants", done: state.participants, total });
  if (urlForThreads === undefined) await write([inThisThread(panel, writerFor)]);
  else await withThreads({ databaseUrl: urlForThreads, shape, withEvents, census }, write);
  const written: LoadState = { ...state, next: "keys", participants: total };
  await advance(client, written, () => writeCatalogue(client, loading, live));
  return written;
}

async function advance(client: pg.ClientBase, state: LoadState, write: () => Promise<unknown>): Promise<void> {
  await client.query("begin");
  await write();
  await set(client, "loadgen", JSON.stringify(state));
  await client.query("commit");
}

/** COPY needs a bare connection, and `writeSetting` cannot join its transaction. */
async function set(client: pg.ClientBase, name: SettingName, value: string): Promise<void> {
  await client.query("insert into setting values ($1, $2) on conflict (name) do update set value = $2", [name, value]);
}
