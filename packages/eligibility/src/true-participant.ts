import { type Db, type KeptParticipant, readKept, readNumbers, withAllStudies, withStudies } from "@eligo/database";
import { emptyHead, readStream, type StreamHead } from "@eligo/event-store";
import {
  eventsUpTo,
  foldParticipant,
  type Moment,
  newParticipant,
  type Participant,
  type ParticipantEvent,
  studiesNamed,
} from "@eligo/schema";
import { requireEvents, type Stores } from "./stores.ts";

export interface TrueParticipant {
  readonly stream: string;
  /** An append on this head fails if anything has happened to the participant since. */
  readonly head: StreamHead;
  /** Missing if they are unknown or erased. */
  readonly person?: Participant;
}

/**
 * The participant by the event store, projected or not: their kept state and every later event. `studyIds` names
 * the studies of interest, and is called after the head is read; without it, all are unpacked.
 */
export async function trueParticipant(
  { db, events }: Stores,
  id: string,
  studyIds?: () => Promise<readonly string[]>,
): Promise<TrueParticipant> {
  const stream = events.participantStream(id);
  const head = (await events.store.heads([stream])).get(stream) ?? emptyHead;
  if (head.erased) return { stream, head };
  const kept = (await readKept(db, [stream])).get(stream);
  const version = kept?.person.version ?? 0;
  const later = version < head.version ? await readStream<ParticipantEvent>(events.store, stream, version) : [];
  if (!kept && later.length === 0) return { stream, head };
  const wanted = studyIds && [...(await studyIds()), ...studiesNamed(later)];
  return { stream, head, person: foldParticipant(kept ? await unpack(db, kept, wanted) : newParticipant(id), later) };
}

async function unpack(db: Db, kept: KeptParticipant, studyIds: readonly string[] | undefined): Promise<Participant> {
  if (studyIds) return withStudies(kept, await readNumbers(db, "study", studyIds));
  return (await withAllStudies(db, [kept]))[0] as Participant;
}

/** The participant as they stood, by a replay. Missing if they had no event by then, or are erased. */
export async function pastParticipant(
  { db, events }: Stores,
  id: string,
  moment: Moment,
): Promise<Participant | undefined> {
  await requireEvents(db, "its past is not known");
  const stream = events.participantStream(id);
  if ((await events.store.heads([stream])).get(stream)?.erased) return undefined;
  const known = eventsUpTo(await readStream<ParticipantEvent>(events.store, stream), moment);
  return known.length === 0 ? undefined : foldParticipant(newParticipant(id), known);
}
