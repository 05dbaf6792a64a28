import {
  addNumbers,
  type Db,
  execute,
  type KeptParticipant,
  type KeptRow,
  keptFrom,
  type Numbers,
  prepared,
  readNumbers,
  unpackAll,
  unpackSome,
} from "@eligo/database";
import { type EventStore, historiesToRefold } from "@eligo/event-store";
import {
  answersGiven,
  eventsInForce,
  filtersInRow,
  filtersNamed,
  foldParticipant,
  groupsNamed,
  newParticipant,
  PackedAnswers,
  PackedHistory,
  type Participant,
  type ParticipantEvent,
  type Promotions,
  replacesAnswers,
  type StoredEvent,
  studiesNamed,
} from "@eligo/schema";
import { lockStates } from "./kept-states.ts";
import { idsNamedBy, type Step } from "./moves.ts";
import type { EventsInHand } from "./recent-appends.ts";
import { writeSteps } from "./write-steps.ts";

type Events = readonly StoredEvent<ParticipantEvent>[];

const mostEvents = 5000;
const mostFacts = 50_000;

export interface Projected {
  /** The streams that have more events than one transaction takes on. */
  readonly unfinished: string[];
  readonly erasures: number;
}

const settings = prepared(
  "projection settings",
  `
    select erasures, (select json_agg(array[filter_id, name] order by name) from promoted_column where filter_id is not null) as promotions
    from feed_head`,
);

/**
 * Folds each participant's unprojected events onto their kept state. The state is locked before the events are chosen,
 * so it does not matter how often, in what order or by how many projectors a participant is asked for.
 */
export async function projectParticipants(
  tx: Db,
  store: EventStore,
  streams: readonly string[],
  recent: ReadonlyMap<string, EventsInHand>,
): Promise<Projected> {
  type Settings = { erasures: number; promotions: [string, string][] | null };
  const [{ erasures, promotions: promoted }] = (await execute<Settings>(tx, settings)) as [Settings];
  const promotions: Promotions = new Map(promoted);
  const inHand = new Map<string, Events>();
  for (const stream of streams) {
    const some = recent.get(stream);
    if (some?.erasures === erasures) inHand.set(stream, some.events);
  }

  const locked = await lockStates(tx, streams, inHand);
  const { taken, unfinished } = takeShare(await unprojectedEvents(store, streams, locked, inHand));
  if (taken.size === 0) return { unfinished: [], erasures };

  const histories = await historiesToRefold(store, taken);
  const named = idsNamedBy([...taken].flatMap(([stream, events]) => eventsInForce(histories.get(stream) ?? events)));
  const numbers = await readNumbers(tx, {
    study: named.study,
    filter: [...named.filter, ...promotions.keys()],
    participant_group: [...named.participant_group, ...groupsNamed([...histories.values()].flat())],
  });
  const newFilters = await addNumbers(tx, numbers, named);
  const folded = histories.size === 0 ? taken : new Map([...taken].filter(([stream]) => !histories.has(stream)));
  const steps = [
    ...(await stepsFor(tx, folded, locked, numbers, promotions)),
    ...(await refoldedSteps(tx, histories, locked, numbers)),
  ];
  await writeSteps(tx, steps, { numbers, newFilters, promotions });
  return { unfinished, erasures };
}

/** The events in hand, if they reach back to the kept state. Otherwise they are read from the store. */
async function unprojectedEvents(
  store: EventStore,
  streams: readonly string[],
  locked: ReadonlyMap<string, KeptRow>,
  inHand: ReadonlyMap<string, Events>,
): Promise<Map<string, Events>> {
  const unprojected = new Map<string, Events>();
  const requests = streams.flatMap((stream) => {
    const after = locked.get(stream)?.version ?? 0;
    const events = inHand.get(stream);
    const skipped = after + 1 - (events?.[0]?.version ?? Infinity);
    if (!events || skipped < 0) return [{ stream, after, limit: mostEvents }];
    if (skipped < events.length) unprojected.set(stream, events.slice(skipped, skipped + mostEvents));
    return [];
  });
  for (const [stream, events] of requests.length > 0 ? await store.read(requests) : []) {
    unprojected.set(stream, events as Events);
  }
  return unprojected;
}

/** The first events, up to `mostFacts`, so that no accepted input makes a transaction too large to finish. */
function takeShare(unprojected: ReadonlyMap<string, Events>): { taken: Map<string, Events>; unfinished: string[] } {
  const taken = new Map<string, Events>();
  const unfinished: string[] = [];
  let facts = 0;
  for (const [stream, events] of unprojected) {
    let count = 0;
    for (const event of events) {
      if (facts >= mostFacts) break;
      facts += 1 + studiesNamed([event]).length;
      for (const [, responses] of answersGiven(event.body)) facts += responses.length;
      count++;
    }
    if (count > 0) taken.set(stream, events.slice(0, count));
    if (count < events.length || count === mostEvents) unfinished.push(stream);
  }
  return { taken, unfinished };
}

/** Unpacks only what each participant's events can change, and folds them onto that. */
async function stepsFor(
  tx: Db,
  unprojected: ReadonlyMap<string, Events>,
  locked: ReadonlyMap<string, KeptRow>,
  numbers: Numbers,
  promotions: Promotions,
): Promise<Step[]> {
  const replaced = [...unprojected].flatMap(([stream, events]) => {
    const row = locked.get(stream);
    return row && replacesAnswers(events) ? [keptFrom({ ...row, history: null })] : [];
  });
  const withAllAnswers = await unpackAll(tx, replaced, numbers);
  const wholeAnswers = new Map(replaced.map(({ stream }, index) => [stream, withAllAnswers[index] as Participant]));
  const inRow = filtersInRow(promotions);

  return Array.from(unprojected, ([stream, events]): Step => {
    const row = locked.get(stream);
    if (!row) {
      const after = foldParticipant(newParticipant(events[0]?.body.participantId as string), events);
      return { stream, events, after, answers: new PackedAnswers(), history: new PackedHistory() };
    }
    const kept: KeptParticipant = keptFrom(row);
    const whole = wholeAnswers.get(stream);
    const answered = filtersNamed(events);
    const studyIds = studiesNamed(events);
    const filterIds = answered.some((filterId) => inRow.includes(filterId)) ? [...answered, ...inRow] : answered;
    const some = unpackSome(kept, { filterIds, studyIds }, numbers);
    const before = whole ? { ...some, answers: whole.answers } : some;
    return {
      stream,
      events,
      kept: row,
      before,
      after: foldParticipant(before, events),
      answers: whole ? new PackedAnswers() : answered.length > 0 ? kept.answers : undefined,
      history: studyIds.length > 0 ? kept.history : undefined,
    };
  });
}

/** For those with the undo of an import among their events: from all of the kept state to a fold of the whole history. */
async function refoldedSteps(
  tx: Db,
  histories: ReadonlyMap<string, Events>,
  locked: ReadonlyMap<string, KeptRow>,
  numbers: Numbers,
): Promise<Step[]> {
  const rows = [...histories.keys()].flatMap((stream) => locked.get(stream) ?? []);
  const people = await unpackAll(tx, rows.map(keptFrom), numbers);
  const befores = new Map(rows.map(({ stream }, index) => [stream, people[index]]));
  return Array.from(histories, ([stream, history]) => ({
    stream,
    events: history.slice(locked.get(stream)?.version ?? 0),
    kept: locked.get(stream),
    before: befores.get(stream),
    after: foldParticipant(newParticipant(history[0]?.body.participantId as string), history),
    answers: new PackedAnswers(),
    history: new PackedHistory(),
  }));
}
