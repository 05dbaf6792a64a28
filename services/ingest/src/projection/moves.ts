import type { Db, KeptRow, Numbers } from "@eligo/database";
import {
  distinct,
  filtersNamed,
  groupsNamed,
  type Hash,
  type PackedAnswers,
  type PackedHistory,
  type Participant,
  type ParticipantEvent,
  type Promotions,
  packSummary,
  responseTerm,
  type StoredEvent,
  studiesNamed,
  verdictFlags,
} from "@eligo/schema";
import { packStudies, setChangeRows } from "@eligo/stored-sets";
import { Difference } from "./difference.ts";
import { appendToFeed } from "./feed.ts";
import { type NewNumber, newNumbers } from "./participant-rows.ts";
import { Places } from "./places.ts";
import { noteSetChanges, type StudyChange } from "./set-changes.ts";
import { lockForPacking } from "./transaction.ts";

// How a projection and a replay both begin and end. In between, each writes the participants' rows in its own way.

/** One participant's move from the kept state to a later one. Both hold the same selection of answers and studies. */
export interface Step {
  readonly stream: string;
  readonly events: readonly StoredEvent<ParticipantEvent>[];
  readonly kept?: KeptRow;
  readonly before?: Participant;
  readonly after: Participant;
  /** What `after.answers` is written into. Missing if they have not changed. */
  readonly answers?: PackedAnswers;
  /** The same for `after.studies`. */
  readonly history?: PackedHistory;
}

export interface StepContext {
  /** Of every id that the steps name. */
  readonly numbers: Numbers;
  /** The filters that were given a number for these steps. */
  readonly newFilters: readonly string[];
  readonly promotions: Promotions;
}

/** A step with the participant's number and their next kept state. */
export interface Move extends Step {
  readonly number: number;
  readonly person: Participant;
  readonly state: KeptRow;
}

/** What some steps change. */
export interface Plan {
  readonly moves: readonly Move[];
  readonly difference: Difference;
  readonly places: Places;
  /** By id, those who had no kept state. */
  readonly created: ReadonlyMap<string, NewNumber>;
  /** The numbers that were given out just now, which no row can have yet. */
  readonly unused: ReadonlySet<number>;
}

export function idsNamedBy(events: Step["events"]): Record<keyof Numbers, string[]> {
  return { study: studiesNamed(events), participant_group: groupsNamed(events), filter: filtersNamed(events) };
}

export async function planSteps(tx: Db, steps: readonly Step[], numbers: Numbers): Promise<Plan> {
  const created = await newNumbers(
    tx,
    steps.flatMap(({ kept, after }) => (kept ? [] : [after.id])),
  );
  const difference = new Difference();
  const places = new Places();
  const moves = steps.map((step): Move => {
    const { kept, before, after } = step;
    const number = kept?.number ?? (created.get(after.id) as NewNumber).number;
    const facts = (kept?.facts ?? 0) + difference.add(number, before, after);
    places.add(before, after, step.events);
    return { ...step, number, person: after, state: stateAfter(step, number, facts, numbers) };
  });
  const unused = new Set([...created.values()].flatMap(({ number, isUnused }) => (isUnused ? [number] : [])));
  return { moves, difference, places, created, unused };
}

/**
 * Tells the packed sets, the studies' places and the feed what has changed. It must be the transaction's last step.
 * `neverHeld` are responses that nobody had before, which therefore have no packed copy.
 */
export async function announce(
  tx: Db,
  { moves, difference, places, created, unused }: Plan,
  { numbers, newFilters }: StepContext,
  neverHeld: readonly Hash[],
): Promise<void> {
  const createdIds = [...created.keys()];
  const changes = { ...difference.changes(), created: [...created.values()].map(({ number }) => number) };
  const setChanges = setChangeRows(changes, createdIds);
  // Most free text is given once. A response that is new has no copy to change, and its next change will be noted.
  for (const term of neverHeld.map(responseTerm)) if (!setChanges.get(term)?.includes(",")) setChanges.delete(term);
  const studies = difference.studies.map((change) => ({ ...change, study: numbers.study.get(change.study) as number }));
  await noteSetChanges(tx, studies, setChanges);
  await packWhereStateWasLost(tx, moves, unused, numbers);
  await packWhereListsWereLeft(tx, studies);
  await appendToFeed(tx, { ...changes, filters: newFilters, places: await places.write(tx) }, createdIds);
}

function stateAfter(
  { stream, after, answers, history }: Step,
  number: number,
  facts: number,
  numbers: Numbers,
): KeptRow {
  const packedHistory = history?.with(byNumber(after.studies, numbers.study));
  return {
    number,
    stream,
    version: after.version,
    facts,
    summary: packSummary(after),
    answers: answers?.with(byNumber(after.answers, numbers.filter)).bytes,
    history: packedHistory?.entries,
    verdicts: packedHistory?.verdicts,
  };
}

/** Only a cleared answer can lack a number, and it is kept in the summary. */
function byNumber<Value>(byId: ReadonlyMap<string, Value>, numbers: ReadonlyMap<string, number>): [number, Value][] {
  return Array.from(byId, ([id, value]) => [numbers.get(id) ?? -1, value]);
}

/** A change says what was packed. Where the kept state was lost that is not known, and packing makes it not matter. */
async function packWhereStateWasLost(
  tx: Db,
  steps: readonly Move[],
  unused: ReadonlySet<number>,
  numbers: Numbers,
): Promise<void> {
  const lost = steps.filter(({ before, number }) => !before && !unused.has(number));
  if (lost.length === 0) return;
  await lockForPacking(tx);
  await packStudies(
    tx,
    lost.flatMap(({ after }) => byNumber(after.studies, numbers.study).map(([study]) => study)),
  );
}

/** The views of the study lists expect only verdicts to be taken back. The undo of an import takes back any entry. */
async function packWhereListsWereLeft(tx: Db, changes: readonly StudyChange<number>[]): Promise<void> {
  const left = changes.filter(({ before, after }) => (before & ~after & ~verdictFlags) !== 0);
  if (left.length === 0) return;
  await lockForPacking(tx);
  await packStudies(tx, distinct(left.map(({ study }) => study)));
}
