import {
  addNumbers,
  type Db,
  type KeptParticipant,
  type KeptRow,
  keptFrom,
  lockKeptRows,
  type Numbers,
  readNumbers,
  readPromotions,
  unpackAll,
  wholeState,
} from "@eligo/database";
import type { EventStore } from "@eligo/event-store";
import {
  eventsInForce,
  foldParticipant,
  type Instant,
  newParticipant,
  PackedAnswers,
  PackedHistory,
  type Participant,
  type ParticipantEvent,
  type StoredEvent,
} from "@eligo/schema";
import { idsNamedBy, type Step } from "../projection/moves.ts";
import { takeBack } from "../projection/set-aside.ts";
import { type Rewritten, rewriteSteps } from "./rewrite-steps.ts";

/**
 * Writes participants again from their first event, trusting nothing in the read model. Events recorded from
 * `inFlightSince` on are left to the projector, unless it has already had them.
 */
export async function replayParticipants(
  tx: Db,
  store: EventStore,
  streams: readonly string[],
  inFlightSince: Instant,
): Promise<Rewritten> {
  const found = await lockKeptRows(tx, { by: "stream", keys: streams }, wholeState);
  const kept = new Map(found.map((row) => [row.stream, row]));
  const stored = (await store.read(streams.map((stream) => ({ stream })))) as Map<
    string,
    StoredEvent<ParticipantEvent>[]
  >;
  const histories = [...stored].flatMap(([stream, all]) => {
    const projected = kept.get(stream)?.version ?? 0;
    const firstInFlight = all.findIndex(
      ({ version, recordedAt }) => version > projected && recordedAt >= inFlightSince,
    );
    const events = firstInFlight === -1 ? all : all.slice(0, firstInFlight);
    return events.length === 0 ? [] : [{ stream, events, isWhole: firstInFlight === -1 }];
  });

  // What only an undone import named gets no number again. The kept state may still hold it, though.
  const named = idsNamedBy(histories.flatMap(({ events }) => eventsInForce(events)));
  const numbers = await readNumbers(tx, idsNamedBy(histories.flatMap(({ events }) => events)));
  const befores = await readableStates(tx, found, numbers);
  const newFilters = await addNumbers(tx, numbers, named);
  const steps = histories.map(
    ({ stream, events }): Step => ({
      stream,
      events,
      kept: kept.get(stream),
      before: befores.get(stream),
      after: foldParticipant(newParticipant(events[0]?.body.participantId as string), events),
      answers: new PackedAnswers(),
      history: new PackedHistory(),
    }),
  );
  await takeBack(
    tx,
    histories.filter(({ isWhole }) => isWhole).map(({ stream }) => stream),
  );
  return rewriteSteps(tx, steps, { numbers, newFilters, promotions: await readPromotions(tx, "assigned") });
}

/** A kept state that cannot be decoded is treated as missing. */
async function readableStates(tx: Db, found: readonly KeptRow[], numbers: Numbers): Promise<Map<string, Participant>> {
  const readable = found.flatMap((row) => ifReadable(row) ?? []);
  const people = await unpackAll(tx, readable, numbers);
  return new Map(readable.map(({ stream }, index) => [stream, people[index] as Participant]));
}

function ifReadable(row: KeptRow): KeptParticipant | undefined {
  try {
    const kept = keptFrom(row);
    kept.answers.all();
    for (const study of kept.history.studies()) kept.history.get(study);
    return kept;
  } catch {
    return undefined;
  }
}
