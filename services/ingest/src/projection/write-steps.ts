import { type Db, type KeptRow, readPromotions } from "@eligo/database";
import {
  allFacts,
  answersGiven,
  encodeState,
  keepsRow,
  PackedHistory,
  type Participant,
  type ParticipantEvent,
  type StoredEvent,
} from "@eligo/schema";
import { addFilters, addToDictionary } from "./dictionary.ts";
import { Difference, type OwnedFact } from "./difference.ts";
import { writeFacts } from "./fact-tables.ts";
import { appendToFeed } from "./feed.ts";
import { numbersFor } from "./numbering.ts";
import { type NewState, newNumbers, writeParticipantRows, writeStates } from "./participant-rows.ts";
import { Places } from "./places.ts";

/** One participant's move from the kept state to a later one. Both hold the same selection of their studies. */
export interface Step {
  readonly stream: string;
  readonly kept?: KeptRow;
  readonly before?: Participant;
  readonly after: Participant;
  /** The packed history that `after.studies` is written into. Needed only if there are any. */
  readonly history?: PackedHistory;
  readonly events: readonly StoredEvent<ParticipantEvent>[];
}

export interface Written {
  /** The participants for whom any row differed. */
  readonly participantIds: string[];
  /** Dictionary entries and filters that were missing. */
  readonly sharedRows: number;
}

/**
 * Fans participants out into the read model, and appends what changed to the feed. With `everything`, each step
 * holds a whole participant, and all their rows are written whether or not the kept state says they are there.
 */
export async function writeSteps(
  tx: Db,
  steps: readonly Step[],
  studyNumbers: ReadonlyMap<string, number>,
  everything = false,
): Promise<Written> {
  const created = await newNumbers(
    tx,
    steps.filter(({ kept }) => !kept).map(({ after }) => after.id),
  );
  const difference = new Difference();
  const places = new Places();
  const complete: OwnedFact[] = [];
  const states = steps.map((step): NewState & Step => {
    const { kept, before, after: person } = step;
    const number = kept?.number ?? (created.get(person.id) as number);
    const grown = difference.add(number, before, person);
    places.add(before, person, step.events);
    const all = everything ? allFacts(person) : undefined;
    for (const fact of all ?? []) complete.push([number, fact]);
    const studies = [...person.studies].map(([studyId, part]) => [studyNumbers.get(studyId) as number, part] as const);
    const history = everything || studies.length > 0 ? (step.history ?? new PackedHistory()).with(studies) : undefined;
    return { ...step, number, person, history, facts: all?.length ?? (kept?.facts ?? 0) + grown };
  });

  const inserted = everything ? complete : difference.inserted;
  const groupIds = [...inserted, ...difference.deleted].flatMap(([, fact]) =>
    fact.kind === "entry" && fact.list === "participant-groups" ? [fact.id] : [],
  );
  const numbers = { study: studyNumbers, participant_group: await numbersFor(tx, "participant_group", groupIds) };
  const answered = steps.flatMap(({ events }) =>
    events.flatMap(({ body }) => answersGiven(body).map(([filterId]) => filterId)),
  );
  const filters = await addFilters(tx, answered);
  const newResponses = await addToDictionary(
    tx,
    inserted.map(([, fact]) => fact),
  );

  const promotions = await readPromotions(tx, "assigned");
  const changed = states.filter((state) => !everything || !isAlreadyKept(state));
  await writeStates(
    tx,
    changed.filter(({ kept }) => !kept),
    "new",
  );
  await writeStates(
    tx,
    changed.filter(({ kept }) => kept),
    "changed",
  );
  const touched = new Set([
    ...changed.map(({ number }) => number),
    ...(await writeParticipantRows(
      tx,
      states.filter(({ before, after }) => everything || !before || !keepsRow(before, after, promotions)),
      promotions,
    )),
    ...(await writeFacts(tx, inserted, difference.deleted, numbers)),
  ]);

  const changes = { ...difference.changes(), created: [...created.values()], filters, places: await places.write(tx) };
  await appendToFeed(tx, changes, [...created.keys()]);
  return {
    participantIds: states.filter(({ number }) => touched.has(number)).map(({ person }) => person.id),
    sharedRows: filters.length + newResponses,
  };
}

function isAlreadyKept({ kept, person, facts, history }: NewState & Step): boolean {
  if (!kept?.history || !kept.verdicts || !history) return false;
  const sameHistory = history.entries.equals(kept.history) && history.verdicts.equals(kept.verdicts);
  return sameHistory && kept.version === person.version && kept.facts === facts && kept.state === encodeState(person);
}
