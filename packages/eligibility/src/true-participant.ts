import {
  type Db,
  type KeptParticipant,
  readKept,
  readNumbers,
  readSetting,
  type Selection,
  unpackAll,
  unpackSome,
} from "@eligo/database";
import { emptyHead, historiesToRefold, readStream, type StreamHead } from "@eligo/event-store";
import {
  EligoError,
  eventsUpTo,
  filtersNamed,
  foldParticipant,
  inverse,
  type Moment,
  newParticipant,
  type Participant,
  type ParticipantEvent,
  type StoredEvent,
  studiesNamed,
} from "@eligo/schema";
import type { Stores } from "./stores.ts";

export interface TrueParticipant {
  readonly stream: string;
  /** An append on this head fails if anything has happened to the participant since. */
  readonly head: StreamHead;
  /** Missing if they are unknown or erased. */
  readonly person?: Participant;
}

/** The participant by the event store, projected or not: their kept state and every later event. */
export async function trueParticipant(stores: Stores, id: string): Promise<TrueParticipant> {
  return (await trueParticipants(stores, [id])).get(id) as TrueParticipant;
}

/**
 * The same for many, by id. `select` is called after the heads are read. It may name the filters and studies of
 * interest, so that the others need not be unpacked.
 */
export async function trueParticipants(
  { db, events }: Stores,
  ids: readonly string[],
  select?: () => Promise<Selection | undefined>,
): Promise<Map<string, TrueParticipant>> {
  const streams = ids.map(events.participantStream);
  const heads = await events.store.heads(streams);
  const present = streams.filter((stream) => !heads.get(stream)?.erased);
  const kept = await readKept(db, present);
  const behind = present.flatMap((stream) => {
    const after = kept.get(stream)?.person.version ?? 0;
    const limit = (heads.get(stream)?.version ?? 0) - after;
    return limit > 0 ? [{ stream, after, limit }] : [];
  });
  const later = (behind.length > 0 ? await events.store.read(behind) : new Map()) as Map<string, Events>;
  const histories = await historiesToRefold(events.store, later);
  const projected = await unpack(db, [...kept.values()], await select?.(), [...later.values()].flat());

  return new Map(
    ids.map((id, index): [string, TrueParticipant] => {
      const stream = streams[index] as string;
      const start = histories.has(stream) ? undefined : projected.get(stream);
      const unprojected = histories.get(stream) ?? later.get(stream);
      const person = unprojected ? foldParticipant(start ?? newParticipant(id), unprojected) : start;
      return [id, { stream, head: heads.get(stream) ?? emptyHead, person: unlessUndone(person) }];
    }),
  );
}

type Events = StoredEvent<ParticipantEvent>[];

/** By stream. Whatever the events that will be folded onto them name is unpacked too. */
async function unpack(
  db: Db,
  kept: readonly KeptParticipant[],
  selection: Selection | undefined,
  later: Events,
): Promise<Map<string, Participant>> {
  if (!selection) {
    const people = await unpackAll(db, kept);
    return new Map(kept.map(({ stream }, index) => [stream, people[index] as Participant]));
  }
  const filterIds = new Set([...selection.filterIds, ...filtersNamed(later)]);
  const studyIds = new Set([...selection.studyIds, ...studiesNamed(later)]);
  const numbers = await readNumbers(db, { filter: filterIds, study: studyIds });
  const idsByNumber = inverse(numbers.study);
  // The shorter of the two is walked, so neither a long blocklist nor a long history costs much.
  const studiesOf = ({ history }: KeptParticipant): Iterable<string> =>
    history.size < studyIds.size ? history.studies().flatMap((study) => idsByNumber.get(study) ?? []) : studyIds;
  return new Map(kept.map((one) => [one.stream, unpackSome(one, { filterIds, studyIds: studiesOf(one) }, numbers)]));
}

/** The participant as they stood, by a replay. Missing if they had no event by then, or are erased. */
export async function pastParticipant(
  { db, events }: Stores,
  id: string,
  moment: Moment,
): Promise<Participant | undefined> {
  if (await readSetting(db, "read-model-only")) {
    throw new EligoError("invalid_request", "This panel was loaded without its events, so its past is not known.", {
      hint: "Load it again without --read-model-only.",
    });
  }
  const stream = events.participantStream(id);
  if ((await events.store.heads([stream])).get(stream)?.erased) return undefined;
  const known = eventsUpTo(await readStream<ParticipantEvent>(events.store, stream), moment);
  return known.length === 0 ? undefined : unlessUndone(foldParticipant(newParticipant(id), known));
}

function unlessUndone(person: Participant | undefined): Participant | undefined {
  return person?.isUndone ? undefined : person;
}
