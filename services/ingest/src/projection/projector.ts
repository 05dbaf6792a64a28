import type { Log } from "@eligo/background";
import {
  type Db,
  describeFailure,
  execute,
  isPassingFailure,
  isTimeOut,
  prepared,
  shareRuns,
  textArray,
} from "@eligo/database";
import { type EventStore, isDefinition, type StreamChange, streamKind } from "@eligo/event-store";
import { chunks, distinct } from "@eligo/schema";
import pLimit from "p-limit";
import { projectDefinitions } from "./definitions/index.ts";
import { projectParticipants } from "./participants.ts";
import type { EventsInHand } from "./recent-appends.ts";
import { dueForRetry, setAside, takeBack } from "./set-aside.ts";
import { projecting } from "./transaction.ts";

const participantsPerTransaction = 500;

/** Two, so that this process folds one batch while Postgres writes the other. */
const transactionsAtOnce = 2;

export interface Projector {
  /** Brings streams up to date. Rejects only for a passing failure: a stream that is at fault is set aside. */
  project(changes: readonly StreamChange[]): Promise<void>;
  /** The same, without waiting for the streams that had failed before, whose retry may take as long as their failure did. */
  pass(changes: readonly StreamChange[], inHand: ReadonlyMap<string, EventsInHand>): Promise<Pass>;
  retrySetAside(): Promise<void>;
}

export interface Pass {
  /** The streams that failed for the first time. */
  readonly setAside: ReadonlySet<string>;
  /** The streams that had failed before, and are being retried. */
  readonly suspects: ReadonlySet<string>;
  readonly stillFailing: Promise<ReadonlySet<string>>;
  /** How many erasures there had been, if that was read. */
  readonly erasures: number | undefined;
}

interface Run {
  readonly inHand: ReadonlyMap<string, EventsInHand>;
  readonly failed: Set<string>;
  erasures?: number;
}

/** `store` must not share `db`'s connections, or transactions that wait to read events could starve each other. */
export function createProjector(db: Db, store: EventStore, log: Log): Projector {
  async function projectStreams(streams: readonly string[], run: Run): Promise<void> {
    if (streamKind(streams[0] as string) !== "participant") {
      await projecting(db, {}, (tx) => projectDefinitions(tx, store, streams, "next event"));
      return;
    }
    for (let left = streams; left.length > 0; ) {
      const done = await projecting(db, { byKey: true }, (tx) => projectParticipants(tx, store, left, run.inHand));
      run.erasures = done.erasures;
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

  /** One at a time, so that streams which are slow to fail hold one connection between them. */
  const retry = shareRuns(async (batches: (readonly string[])[]): Promise<ReadonlySet<string>> => {
    const run: Run = { inHand: new Map(), failed: new Set() };
    for (const stream of distinct(batches.flat())) {
      await isolating([stream], run);
      if (!run.failed.has(stream)) await takeBack(db, [stream]);
    }
    return run.failed;
  });

  async function pass(changes: readonly StreamChange[], recent: ReadonlyMap<string, EventsInHand>): Promise<Pass> {
    const wanted = highestVersions(changes);
    const inHand = new Map([...recent].filter(([stream, { events }]) => events.at(-1)?.version === wanted.get(stream)));
    const run: Run = { inHand, failed: new Set() };
    const { definitions, participants, suspects } = await sortOut(db, wanted, inHand);
    for (const some of chunks(definitions, 100)) await isolating(some, run);
    const limit = pLimit(transactionsAtOnce);
    await limit.map(inEvenBatches(participants), (some) => isolating(some, run)).finally(limit.clearQueue);
    const stillFailing = suspects.length > 0 ? retry(suspects) : Promise.resolve(new Set<string>());
    return { setAside: run.failed, suspects: new Set(suspects), stillFailing, erasures: run.erasures };
  }

  return {
    pass,
    async project(changes) {
      await (await pass(changes, new Map())).stillFailing;
    },
    async retrySetAside() {
      const due = await dueForRetry(db);
      if (due.length > 0) await retry(due);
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

const projectedAndSetAside = prepared(
  "projected and set aside",
  `
  select stream, version from participant_state where stream = any($1::text[])
  union all select stream, null from set_aside where stream = any($2::text[])`,
);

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
      : await execute<{ stream: string; version: number | null }>(db, projectedAndSetAside, [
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
