import type { Db, KeptRow, Numbers } from "@eligo/database";
import {
  allFacts,
  countLists,
  distinct,
  filtersInRow,
  filtersNamed,
  groupsNamed,
  hasSameSummaryColumns,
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
import { writeAdmissionRows } from "./admission-rows.ts";
import { addToDictionary } from "./dictionary.ts";
import { Difference, type OwnedFact } from "./difference.ts";
import { copyFacts, writeFacts } from "./fact-tables.ts";
import { appendToFeed } from "./feed.ts";
import { writeStates } from "./kept-states.ts";
import { type NewNumber, newNumbers, writeParticipantRows, writeSummaryColumns } from "./participant-rows.ts";
import { Places } from "./places.ts";
import { noteSetChanges, type StudyChange } from "./set-changes.ts";
import { lockForPacking } from "./transaction.ts";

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
  /** Each step holds a whole participant, whose rows are all written whether or not the kept state says they are there. */
  readonly isReplay?: boolean;
}

export interface Written {
  /** In a replay, the participants for whom any row differed. */
  readonly participantIds: string[];
  /** Dictionary entries and filters that were missing. */
  readonly sharedRows: number;
}

/** A step with the participant's number and their next kept state. */
interface Numbered extends Step {
  readonly number: number;
  readonly person: Participant;
  readonly state: KeptRow;
}

/** From this many facts, the time that COPY saves on each makes up for a round trip for each table. */
const fewestCopied = 2000;

export function idsNamedBy(events: Step["events"]): Record<keyof Numbers, string[]> {
  return { study: studiesNamed(events), participant_group: groupsNamed(events), filter: filtersNamed(events) };
}

/** Fans participants out into the read model, and appends what changed to the feed. */
export async function writeSteps(tx: Db, steps: readonly Step[], context: StepContext): Promise<Written> {
  const { numbers, newFilters, isReplay } = context;
  const created = await newNumbers(
    tx,
    steps.flatMap(({ kept, after }) => (kept ? [] : [after.id])),
  );
  const difference = new Difference();
  const places = new Places();
  const wholeFacts: OwnedFact[] = [];
  const numbered = steps.map((step): Numbered => {
    const { kept, before, after } = step;
    const number = kept?.number ?? (created.get(after.id) as NewNumber).number;
    let facts = (kept?.facts ?? 0) + difference.add(number, before, after);
    places.add(before, after, step.events);
    if (isReplay) {
      const all = allFacts(after);
      for (const fact of all) wholeFacts.push([number, fact]);
      facts = [...after.studies.values()].reduce((sum, { flags }) => sum + countLists(flags), all.length);
    }
    return { ...step, number, person: after, state: stateAfter(step, number, facts, numbers) };
  });
  const unused = new Set([...created.values()].flatMap(({ number, isUnused }) => (isUnused ? [number] : [])));

  const inserted = isReplay ? wholeFacts : difference.inserted;
  const newResponses = await addToDictionary(
    tx,
    inserted.map(([, fact]) => fact),
  );
  const touched = new Set([
    ...(await writeKept(tx, numbered, context)),
    ...(await writeRows(tx, numbered, context)),
    ...(await writeAdmissionRows(tx, numbered, context, places)),
    ...(await insertAndDelete(tx, inserted, difference.deleted, unused, numbers)),
  ]);

  const createdIds = [...created.keys()];
  const changes = { ...difference.changes(), created: [...created.values()].map(({ number }) => number) };
  const setChanges = setChangeRows(changes, createdIds);
  // Most free text is given once. A response that is new has no copy to change, and its next change will be noted.
  for (const hash of newResponses) {
    if (!isReplay && !setChanges.get(responseTerm(hash))?.includes(",")) setChanges.delete(responseTerm(hash));
  }
  const studies = difference.studies.map((change) => ({ ...change, study: numbers.study.get(change.study) as number }));
  await noteSetChanges(tx, studies, setChanges);
  await packWhereStateWasLost(tx, numbered, unused, numbers);
  await packWhereListsWereLeft(tx, studies);

  await appendToFeed(tx, { ...changes, filters: newFilters, places: await places.write(tx) }, createdIds);
  return {
    participantIds: numbered.filter(({ number }) => touched.has(number)).map(({ person }) => person.id),
    sharedRows: newFilters.length + newResponses.length,
  };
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

async function writeKept(tx: Db, steps: readonly Numbered[], { isReplay }: StepContext): Promise<number[]> {
  const changed = isReplay ? steps.filter(({ kept, state }) => !kept || !isSameRow(kept, state)) : steps;
  await writeStates(
    tx,
    changed.flatMap(({ kept, state }) => (kept ? [] : [state])),
    "new",
  );
  await writeStates(
    tx,
    changed.flatMap(({ kept, state }) => (kept ? [state] : [])),
    "changed",
  );
  return changed.map(({ number }) => number);
}

function isSameRow(a: KeptRow, b: KeptRow): boolean {
  const parts = ["summary", "answers", "history", "verdicts"] as const;
  return a.version === b.version && a.facts === b.facts && parts.every((part) => a[part]?.equals(b[part] as Buffer));
}

async function writeRows(tx: Db, steps: readonly Numbered[], { promotions, isReplay }: StepContext): Promise<number[]> {
  const inRow = filtersInRow(promotions);
  const whole: Numbered[] = [];
  const summaries: Numbered[] = [];
  for (const step of steps) {
    const { before, after } = step;
    if (isReplay || !before) whole.push(step);
    else if (step.answers && inRow.some((id) => before.answers.get(id) !== after.answers.get(id))) whole.push(step);
    else if (!hasSameSummaryColumns(before, after)) summaries.push(step);
  }
  await writeSummaryColumns(tx, summaries);
  return writeParticipantRows(tx, whole, promotions);
}

/** The facts of new participants cannot be there already, so many of them, as in an import, are a bulk load. */
async function insertAndDelete(
  tx: Db,
  inserted: readonly OwnedFact[],
  deleted: readonly OwnedFact[],
  unused: ReadonlySet<number>,
  numbers: Numbers,
): Promise<number[]> {
  const bulk = unused.size === 0 ? [] : inserted.filter(([number]) => unused.has(number));
  if (bulk.length < fewestCopied) return writeFacts(tx, inserted, deleted, numbers);
  await copyFacts(tx, bulk, numbers);
  return writeFacts(
    tx,
    inserted.filter(([number]) => !unused.has(number)),
    deleted,
    numbers,
  );
}

/** A change says what was packed. Where the kept state was lost that is not known, and packing makes it not matter. */
async function packWhereStateWasLost(
  tx: Db,
  steps: readonly Numbered[],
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
