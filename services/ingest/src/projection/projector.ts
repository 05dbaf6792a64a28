import type { Log } from "@eligo/background";
import { type Db, describeFailure, execute, isPassingFailure, isTimeOut, shareRuns, textArray } from "@eligo/database";
import { type EventStore, isDefinition, type StreamChange, streamKind } from "@eligo/event-store";
import { chunks } from "@eligo/schema";
import pLimit from "p-limit";
import { projectDefinitions } from "./definitions/index.ts";
import { projectParticipants } from "./participants.ts";
import { type EventsInHand, eventsInHand, RecentAppends } from "./recent-appends.ts";
import { dueForRetry, setAside, takeBack } from "./set-aside.ts";
import { projecting } from "./transaction.ts";

const participantsPerTransaction = 500;

/** Two, so that this process folds one batch while Postgres writes the other. */
const transactionsAtOnce = 2;

export interface Projector {
  /**
   * Brings streams up to date, together with all recent appends, and gives those that had to be set aside. Rejects only
   * for a passing failure.
   */
  project(changes: readonly StreamChange[]): Promise<ReadonlySet<string>>;
  retrySetAside(): Promise<void>;
}

/** One pass over everything that was asked for since the pass before. */
interface Run {
  readonly inHand: ReadonlyMap<string, EventsInHand>;
  readonly failed: Set<string>;
}

/** `store` must not share `db`'s connections, or transactions that wait to read events could starve each other. */
export function createProjector(db: Db, store: EventStore, log: Log, recent = new RecentAppends()): Projector {
  async function projectStreams(streams: readonly string[], { inHand }: Run): Promise<void> {
    if (streamKind(streams[0] as string) !== "participant") {
      await projecting(db, {}, (tx) => projectDefinitions(tx, store, streams, "next event"));
      return;
    }
    for (let left = streams; left.length > 0; ) {
      const done = await projecting(db, { byKey: true }, (tx) => projectParticipants(tx, store, left, inHand));
      recent.erasures = done.erasures;
      left = done.unfinished;
    }
  }

  /** Halves a failing batch until the stream at fault stands alone. */
  async function isolating(streams: readonly string[], run: Run): Promise<void> {
    try {
      await projectStreams(streams, run);
    } catch (error) {
      // A batch that ran out of time would do so again, so it is split like one that is at fault.
      if (isPassingFailure(error) && !isTimeOut(error)) throw error;
      if (streams.length > 1) {
        if (isTimeOut(error)) log.warn({ streams: streams.length }, "a projection ran out of time, and is split");
        for (const half of chunks(streams, Math.ceil(streams.length / 2))) await isolating(half, run);
        return;
      }
      const stream = streams[0] as string;
      log.error({ stream, failure: describeFailure(error) }, "a stream is set aside; see GET /v1/projection");
      await setAside(db, stream, error);
      run.failed.add(stream);
    }
  }

  const project = shareRuns(async (batches: (readonly StreamChange[])[]) => {
    const appends = recent.takeAll();
    const appended = appends.flatMap(({ stored }) =>
      stored.flatMap(({ stream, events }) => events.slice(-1).map(({ version }) => ({ stream, version }))),
    );
    const wanted = highestVersions([...appended, ...batches.flat()]);
    const inHand = eventsInHand(appends);
    for (const [stream, { events }] of inHand) if (events.at(-1)?.version !== wanted.get(stream)) inHand.delete(stream);
    const run: Run = { inHand, failed: new Set() };

    const { definitions, participants, suspects } = await sortOut(db, wanted, inHand);
    for (const some of chunks(definitions, 100)) await isolating(some, run);
    const limit = pLimit(transactionsAtOnce);
    await limit.map(inEvenBatches(participants), (some) => isolating(some, run)).finally(limit.clearQueue);
    for (const stream of suspects) await isolating([stream], run);
    if (suspects.length > 0)
      await takeBack(
        db,
        suspects.filter((stream) => !run.failed.has(stream)),
      );
    // Nobody need wait for this: if it fails, a follower comes by and finds nothing left to do.
    store.noteProjected(appends.map(({ call }) => call)).catch(() => {});
    return run.failed;
  });

  return {
    project,
    async retrySetAside() {
      const due = await dueForRetry(db);
      if (due.length > 0) await project(due.map((stream) => ({ stream, version: Infinity })));
    },
  };
}

function highestVersions(changes: readonly StreamChange[]): Map<string, number> {
  const versions = new Map<string, number>();
  for (const { stream, version } of changes) {
    if (streamKind(stream) === "participant" || isDefinition(stream)) {
      versions.set(stream, Math.max(version, versions.get(stream) ?? 0));
    }
  }
  return versions;
}

function inEvenBatches(streams: readonly string[]): string[][] {
  const batches = Math.ceil(streams.length / participantsPerTransaction);
  return [...chunks(streams, Math.ceil(streams.length / batches))];
}

const projectedAndSetAside = `
  select stream, version from participant_state where stream = any($1::text[])
  union all select stream, null from set_aside where stream = any($2::text[])`;

/** Drops the participants who are already projected, and parts the streams that failed before from the rest. */
async function sortOut(
  db: Db,
  wanted: ReadonlyMap<string, number>,
  inHand: ReadonlyMap<string, EventsInHand>,
): Promise<Record<"definitions" | "participants" | "suspects", string[]>> {
  const left = new Set(wanted.keys());
  const maybeProjected = [...left].filter((stream) => !inHand.has(stream));
  const known =
    left.size === 0
      ? []
      : await execute<{ stream: string; version: number | null }>(db, { text: projectedAndSetAside }, [
          textArray(maybeProjected),
          textArray([...left]),
        ]);
  for (const { stream, version } of known) {
    if (version === null || version >= (wanted.get(stream) as number)) left.delete(stream);
  }
  return {
    definitions: [...left].filter((stream) => streamKind(stream) !== "participant"),
    participants: [...left].filter((stream) => streamKind(stream) === "participant"),
    suspects: known.filter(({ version }) => version === null).map(({ stream }) => stream),
  };
}
