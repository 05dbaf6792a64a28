import type { IncomingEvent } from "@eligo/schema";
import type pg from "pg";
import type { Results } from "../report/results.ts";
import { checkpointsBegun, runIfAllowed } from "../site/postgres.ts";
import type { System } from "../site/system.ts";
import { EventSource } from "../traffic/events.ts";
import { EventSample } from "../traffic/sample.ts";
import type { Bench } from "./bench.ts";
import { sendEventsFlatOut } from "./ingest.ts";
import { Meter } from "./meter.ts";
import { type Rounds, turnLengths } from "./rounds.ts";

/**
 * Events flat out for long enough to pay for what a short burst puts off: vacuums, a checkpoint, and the whole pages that
 * are logged after it. A sample of the events is then read back.
 */
export async function* timeSustainedIngest(bench: Bench, system: System): Rounds<Results["sustained"]> {
  const { panel, seconds, onProgress } = bench;
  const { query } = await system.reach();
  const source = new EventSource(panel);
  const sample = new EventSample(panel.shape);
  const next = (): IncomingEvent => sample.note(source.next());

  const meter = new Meter(system);
  const halfSeconds = 10 * seconds;
  let done = 0;
  async function* half(): Rounds<void> {
    for (const length of turnLengths(bench, halfSeconds, seconds)) {
      await meter.round(() => sendEventsFlatOut(system, length, next));
      done += length;
      onProgress({ step: "Sending events", done: Math.round(done), total: Math.round(2 * halfSeconds) });
      yield;
    }
  }

  yield;
  const { pool } = system;
  const begunBefore = pool ? await checkpointsBegun(pool) : 0;
  const begunSince = async (server: pg.Pool): Promise<number> => (await checkpointsBegun(server)) - begunBefore;
  yield* half();
  const firstHalf = meter.cost();
  // It is not awaited here, since the events must meet it. A failure is thrown where it is awaited.
  const forcing = pool && (await begunSince(pool)) === 0 ? runIfAllowed(pool, "checkpoint") : Promise.resolve(false);
  forcing.catch(() => {});
  yield* half();
  const forcedCheckpoint = await forcing;
  // Postgres publishes its counters a moment after a checkpoint has returned.
  const checkpoints = pool && Math.max(await begunSince(pool), Number(forcedCheckpoint));

  return { cost: meter.cost(), firstHalf, checkpoints, forcedCheckpoint, readBack: await sample.readBack(query) };
}
