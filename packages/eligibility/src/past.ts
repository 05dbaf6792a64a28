import { rows } from "@eligo/database";
import { type EventStore, formerStartersStream, questionStream, readStream } from "@eligo/event-store";
import {
  addToCells,
  type CellCounts,
  cellKeys,
  chunks,
  dayOf,
  distinct,
  eventsUpTo,
  type FormerStartersEvent,
  foldParticipant,
  foldQuestion,
  holdsPlace,
  type Instant,
  type Moment,
  newParticipant,
  type Participant,
  type ParticipantEvent,
  type QuestionEvent,
  type StoredEvent,
} from "@eligo/schema";
import { sql } from "kysely";
import { eventsInEffect, studyAt } from "./in-effect.ts";
import { panelRuleAt } from "./panel-rule.ts";
import { filtersNamedBy, loadStudy } from "./published-study.ts";
import type { Stores } from "./stores.ts";
import { pastParticipant } from "./true-participant.ts";
import type { Standing } from "./verdict.ts";

/** Which of the two had no event by the moment asked about. */
export interface NotYetKnown {
  readonly notYetKnown: readonly ("participant" | "study")[];
}

/** Everything replayed to one moment. */
export async function pastStanding(
  stores: Stores,
  participantId: string,
  studyId: string,
  moment: Moment & { at: Instant },
): Promise<Standing | NotYetKnown> {
  const { db, events } = stores;
  const person = await pastParticipant(stores, participantId, moment);
  const definition = await studyAt(stores, studyId, moment);
  if (!person) return { notYetKnown: definition ? ["participant"] : ["participant", "study"] };
  if (!definition) return { notYetKnown: ["study"] };

  const study = await loadStudy(db, definition);
  const rule = await panelRuleAt(stores, moment);
  const filterIds = distinct([...filtersNamedBy(study), ...rule.filterIds]);
  const questions = await eventsInEffect<QuestionEvent>(db, events.store, filterIds.map(questionStream), moment);
  return {
    person,
    study,
    rule,
    now: moment.at,
    today: dayOf(moment.at),
    catalogue: new Map(filterIds.map((id) => [id, foldQuestion(id, questions.get(questionStream(id)) ?? [])])),
    excluders: await excludersStarted(stores, person, studyId, moment),
    placesTaken: study.places === null ? 0 : await placesHeld(stores, studyId, study.places, moment),
    taken: study.quotas.length === 0 ? {} : await cellsTaken(stores, studyId, moment),
  };
}

async function excludersStarted(
  stores: Stores,
  person: Participant,
  studyId: string,
  moment: Moment,
): Promise<string[]> {
  const statement = sql<{ id: string }>`select id from published_study where ever_excluded @> ${[studyId]}`;
  const excluders: string[] = [];
  for (const { id } of await rows(stores.db, statement)) {
    if (person.studies.has(id) && (await studyAt(stores, id, moment))?.excludes.includes(studyId)) excluders.push(id);
  }
  return excluders;
}

/** Replays everyone who ever started the study, until it is clear whether `places` of them held one. */
async function placesHeld({ db, events }: Stores, studyId: string, places: number, moment: Moment): Promise<number> {
  const present = await rows(
    db,
    sql<{ stream: string }>`
      select stream from study_started join participant_state on number = participant
      where study = (select number from study where id = ${studyId})`,
  );
  // The undo of an import takes its starts out of the read model, but not out of the past.
  const former = await readStream<FormerStartersEvent>(events.store, formerStartersStream(studyId));
  const starters = distinct([...present.map(({ stream }) => stream), ...former.flatMap(({ body }) => body.streams)]);
  let placesTaken = 0;
  let unread = starters.length;
  for (const some of chunks(starters, 50)) {
    if (placesTaken >= places || placesTaken + unread < places) break;
    for (const history of await replay(events.store, some, moment)) {
      if (holdsPlaceAfter(history, studyId)) placesTaken++;
    }
    unread -= some.length;
  }
  return placesTaken;
}

/** Replays everyone whom an admission ever put into a cell of the study. */
async function cellsTaken({ db, events }: Stores, studyId: string, moment: Moment): Promise<CellCounts> {
  const admitted = await db
    .selectFrom("admission")
    .innerJoin("study", "study.number", "admission.study")
    .innerJoin("participant_state as state", "state.number", "admission.participant")
    .select("stream")
    .where("study.id", "=", studyId)
    .execute();
  const streams = admitted.map(({ stream }) => stream);
  const keys: string[] = [];
  for (const some of chunks(streams, 50)) {
    for (const history of await replay(events.store, some, moment)) {
      if (!holdsPlaceAfter(history, studyId)) continue;
      for (const { body } of history) {
        if ("admission" in body && body.studyId === studyId) keys.push(...cellKeys(body.admission?.cells));
      }
    }
  }
  return addToCells({}, keys);
}

function holdsPlaceAfter(history: readonly StoredEvent<ParticipantEvent>[], studyId: string): boolean {
  return holdsPlace(foldParticipant(newParticipant(""), history).studies.get(studyId)?.flags ?? 0);
}

async function replay(
  store: EventStore,
  streams: readonly string[],
  moment: Moment,
): Promise<StoredEvent<ParticipantEvent>[][]> {
  const found = await store.read(streams.map((stream) => ({ stream })));
  return streams.map((stream) => eventsUpTo((found.get(stream) ?? []) as StoredEvent<ParticipantEvent>[], moment));
}
