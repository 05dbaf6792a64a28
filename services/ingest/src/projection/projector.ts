import { type Db, describeFailure, isPassingFailure, isTimeOut, type Log, rows, shareRuns } from "@eligo/database";
import { type EventStore, type StreamChange, streamKind } from "@eligo/event-store";
import { chunks } from "@eligo/schema";
import { sql } from "kysely";
import pLimit from "p-limit";
import { projectDefinitions } from "./definitions.ts";
import { projectParticipants } from "./participants.ts";
import { dueForRetry, setAside, takeBack } from "./set-aside.ts";
import { projecting } from "./transaction.ts";

const participantsPerTransaction = 500;

/** Two, so that this process folds one batch while Postgres writes the other. */
const transactionsAtOnce = 2;

export interface Projector {
  /** Brings streams up to date, and gives those that had to be set aside. Rejects only for a passing failure. */
  project(changes: readonly StreamChange[]): Promise<ReadonlySet<string>>;
  retrySetAside(): Promise<void>;
}

/** `store` must not share `db`'s connections, or transactions that wait to read events could starve each other. */
export function createProjector(db: Db, store: EventStore, log: Log): Projector {
  /** Halves a failing batch until the stream at fault stands alone. */
  async function isolating(streams: readonly string[], failed: Set<string>): Promise<void> {
    const [first] = streams;
    if (first === undefined) return;
    try {
      if (streamKind(first) !== "participant") await projecting(db, {}, (tx) => projectDefinitions(tx, store, streams));
      else
        for (let left = streams; left.length > 0; )
          left = await projecting(db, {}, (tx) => projectParticipants(tx, store, left));
    } catch (error) {
      // A batch that ran out of time would do so again, so it is split like one that is at fault.
      if (isPassingFailure(error) && !isTimeOut(error)) throw error;
      if (streams.length > 1) {
        for (const half of chunks(streams, Math.ceil(streams.length / 2))) await isolating(half, failed);
        return;
      }
      log.error({ stream: first, failure: describeFailure(error) }, "a stream is set aside; see GET /v1/projection");
      await setAside(db, first, error);
      failed.add(first);
    }
  }

  const project = shareRuns(async (batches: (readonly StreamChange[])[]) => {
    const { definitions, participants, suspects } = await sortOut(db, batches.flat());
    const failed = new Set<string>();
    for (const some of chunks(definitions, 100)) await isolating(some, failed);
    const limit = pLimit(transactionsAtOnce);
    await limit
      .map(chunks(participants, participantsPerTransaction), (some) => isolating(some, failed))
      .finally(limit.clearQueue);
    for (const stream of suspects) await isolating([stream], failed);
    if (suspects.length > 0)
      await takeBack(
        db,
        suspects.filter((stream) => !failed.has(stream)),
      );
    return failed;
  });

  return {
    project,
    async retrySetAside() {
      const due = await dueForRetry(db);
      if (due.length > 0) await project(due.map((stream) => ({ stream, version: Infinity })));
    },
  };
}

/** Drops the participants who are already projected, and parts the streams that failed before from the rest. */
async function sortOut(
  db: Db,
  changes: readonly StreamChange[],
): Promise<Record<"definitions" | "participants" | "suspects", string[]>> {
  const wanted = new Map<string, number>();
  for (const { stream, version } of changes) {
    if (["participant", "question", "study"].includes(streamKind(stream)))
      wanted.set(stream, Math.max(version, wanted.get(stream) ?? 0));
  }
  const streams = [...wanted.keys()];
  const known = await rows(
    db,
    sql<{ stream: string; version: number | null }>`
      select stream, version from participant_state where stream = any(${streams})
      union all select stream, null from projection_failure where stream = any(${streams})`,
  );
  const suspects = known.filter(({ version }) => version === null).map(({ stream }) => stream);
  for (const { stream, version } of known)
    if (version === null || version >= (wanted.get(stream) ?? 0)) wanted.delete(stream);
  const rest = [...wanted.keys()];
  return {
    definitions: rest.filter((stream) => streamKind(stream) !== "participant"),
    participants: rest.filter((stream) => streamKind(stream) === "participant"),
    suspects,
  };
}
