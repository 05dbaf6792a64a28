import { type Db, type KeptRow, keptFrom, rows, withStudies } from "@eligo/database";
import type { EventStore } from "@eligo/event-store";
import {
  answersGiven,
  distinct,
  foldParticipant,
  newParticipant,
  type ParticipantEvent,
  type StoredEvent,
  studiesNamed,
} from "@eligo/schema";
import { sql } from "kysely";
import { numbersFor } from "./numbering.ts";
import { lockStates } from "./participant-rows.ts";
import { type Step, writeSteps } from "./write-steps.ts";

type Unprojected = Map<string, StoredEvent<ParticipantEvent>[]>;

const mostEvents = 5000;
const mostFacts = 50_000;

/**
 * Folds each participant's unprojected events onto their kept state. The state is locked before the events are read,
 * so it does not matter how often, in what order or by how many projectors a participant is asked for.
 * It takes on only so much, and returns the streams that have more.
 */
export async function projectParticipants(tx: Db, store: EventStore, streams: readonly string[]): Promise<string[]> {
  const locked = await lockStates(tx, streams);
  const requests = streams.map((stream) => ({ stream, after: locked.get(stream)?.version ?? 0, limit: mostEvents }));
  const { taken, unfinished } = takeShare((await store.read(requests)) as Unprojected);
  const unprojected = [...taken].map(([stream, events]) => ({
    stream,
    events,
    kept: locked.get(stream),
    studyIds: distinct(studiesNamed(events)),
  }));
  if (unprojected.length === 0) return [];

  const studyNumbers = await numbersFor(
    tx,
    "study",
    unprojected.flatMap(({ studyIds }) => studyIds),
  );
  const histories = await readHistories(
    tx,
    unprojected.flatMap(({ kept, studyIds }) => (kept && !kept.history && studyIds.length > 0 ? [kept.number] : [])),
  );
  const steps = unprojected.map(({ stream, events, kept, studyIds }): Step => {
    const found = kept && keptFrom({ ...kept, ...histories.get(kept.number) });
    const studies = studyIds.map((studyId) => [studyId, studyNumbers.get(studyId) as number] as const);
    const before = found && withStudies(found, studies);
    const after = foldParticipant(before ?? newParticipant(events[0]?.body.participantId as string), events);
    return { stream, kept, before, after, history: found?.history, events };
  });
  await writeSteps(tx, steps, studyNumbers);
  return unfinished;
}

/** The first events, up to `mostFacts`, so that no accepted input makes a transaction too large to finish. */
function takeShare(unprojected: Unprojected): { taken: Unprojected; unfinished: string[] } {
  const taken: Unprojected = new Map();
  const unfinished: string[] = [];
  let facts = 0;
  for (const [stream, events] of unprojected) {
    let count = 0;
    for (const event of events) {
      if (facts >= mostFacts) break;
      facts += answersGiven(event.body).reduce(
        (sum, [, responses]) => sum + responses.length,
        1 + studiesNamed([event]).length,
      );
      count++;
    }
    if (count > 0) taken.set(stream, events.slice(0, count));
    if (count < events.length || count === mostEvents) unfinished.push(stream);
  }
  return { taken, unfinished };
}

type HistoryRow = Pick<KeptRow, "number" | "history" | "verdicts">;

async function readHistories(tx: Db, numbers: readonly number[]): Promise<Map<number, HistoryRow>> {
  if (numbers.length === 0) return new Map();
  const found = await rows(
    tx,
    sql<HistoryRow>`select number, history, verdicts from participant_state where number = any(${numbers})`,
  );
  return new Map(found.map((row) => [row.number, row]));
}
