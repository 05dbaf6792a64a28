import { type Db, type KeptRow, keptFrom, rows, withAllStudies } from "@eligo/database";
import type { EventStore } from "@eligo/event-store";
import {
  foldParticipant,
  type Instant,
  newParticipant,
  type Participant,
  type ParticipantEvent,
  type StoredEvent,
} from "@eligo/schema";
import { sql } from "kysely";
import { numbersFor } from "../projection/numbering.ts";
import { takeBack } from "../projection/set-aside.ts";
import { type Step, type Written, writeSteps } from "../projection/write-steps.ts";

/**
 * Writes participants again from their first event, trusting nothing in the read model. Events recorded from
 * `inFlightSince` on are left to the projector, unless it has already had them.
 */
export async function replayParticipants(
  tx: Db,
  store: EventStore,
  streams: readonly string[],
  inFlightSince: Instant,
): Promise<Written> {
  const found = await rows(
    tx,
    sql<KeptRow>`select * from participant_state where stream = any(${streams}) order by number for update`,
  );
  const kept = new Map(found.map((row) => [row.stream, row]));
  const befores = await readableStates(tx, found);
  const histories = (await store.read(streams.map((stream) => ({ stream })))) as Map<
    string,
    StoredEvent<ParticipantEvent>[]
  >;

  const steps = [...histories].flatMap(([stream, all]): Step[] => {
    const row = kept.get(stream);
    const firstInFlight = all.findIndex(
      ({ version, recordedAt }) => version > (row?.version ?? 0) && recordedAt >= inFlightSince,
    );
    const events = firstInFlight === -1 ? all : all.slice(0, firstInFlight);
    if (!events[0]) return [];
    return [
      {
        stream,
        kept: row,
        before: befores.get(stream),
        after: foldParticipant(newParticipant(events[0].body.participantId), events),
        events,
      },
    ];
  });
  const studyIds = steps.flatMap(({ before, after }) => [...after.studies.keys(), ...(before?.studies.keys() ?? [])]);
  await takeBack(
    tx,
    steps.filter(({ stream, events }) => events.length === histories.get(stream)?.length).map(({ stream }) => stream),
  );
  return writeSteps(tx, steps, await numbersFor(tx, "study", studyIds), true);
}

/** A kept state that cannot be decoded is treated as missing. */
async function readableStates(tx: Db, found: readonly KeptRow[]): Promise<Map<string, Participant>> {
  const readable = found.flatMap((row) => {
    try {
      const kept = keptFrom(row);
      kept.history.studies().forEach((study) => void kept.history.get(study));
      return [kept];
    } catch {
      return [];
    }
  });
  const people = await withAllStudies(tx, readable);
  return new Map(readable.map(({ stream }, place) => [stream, people[place] as Participant]));
}
