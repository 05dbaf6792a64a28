import { keptFrom, readKeptRows, readNumbers, unpackSome } from "@eligo/database";
import {
  addTo,
  distinct,
  foldParticipant,
  type Instant,
  newParticipant,
  type Participant,
  type Response,
  responseKey,
} from "@eligo/schema";
import type { AnswerChanges, Survey, SurveyRow } from "@eligo/survey-reader";
import type { IngestContext } from "../context.ts";
import { occurrence } from "../events/stamp.ts";
import { batches } from "./batches.ts";
import type { Identity } from "./identify.ts";
import type { Known } from "./known-participants.ts";
import { rowEvent, rowEventId } from "./row-events.ts";

/** What storing a file would do to the panel as it is now. */
export interface Comparison {
  duplicates: number;
  dropped: number;
  readonly answers: AnswerChanges;
  /** The filters that have outdated answers in the file. */
  readonly outdatedFilters: Set<string>;
}

export function noChange(): Comparison {
  const answers = { added: 0, replaced: 0, unchanged: 0, outdated: 0 };
  return { duplicates: 0, dropped: 0, answers, outdatedFilters: new Set() };
}

/**
 * Compares each row with what its participant has before the import, a batch at a time. It stores nothing, so a dry
 * run and the import itself give the same figures.
 */
export async function compareWithPanel(
  context: IngestContext,
  survey: Survey,
  { importId, kind }: Identity,
  { existing, erased }: Known,
): Promise<Comparison> {
  const comparison = noChange();
  if (kind === "earlierRelease") return { ...comparison, duplicates: survey.report.rows };
  const maySkipRows = kind !== "new" || erased > 0;
  if (existing === 0 && !maySkipRows) {
    comparison.answers.added = survey.answers;
    return comparison;
  }

  const numbers = await readNumbers(context.db, { filter: survey.questions.map(({ filterId }) => filterId) });
  for await (const batch of batches(survey.rows("comparing"))) {
    const all = batch.map((row) => ({ row, stream: context.events.participantStream(row.participantId) }));
    const stored = maySkipRows ? await rowsToStore(context, importId, all, comparison) : all;
    const keys = distinct(stored.map(({ stream }) => stream));
    const keptRows = keys.length > 0 ? await readKeptRows(context.db, { by: "stream", keys }, ["answers"]) : [];
    const states = new Map(keptRows.map((kept) => [kept.stream, keptFrom(kept)]));
    for (const { row, stream } of stored) {
      const kept = states.get(stream);
      const selection = { filterIds: row.answers.map(([filterId]) => filterId), studyIds: [] };
      const before = kept ? unpackSome(kept, selection, numbers) : newParticipant(row.participantId);
      compareAnswers(row, before, context.clock(), comparison);
    }
  }
  return comparison;
}

interface PlacedRow {
  readonly row: SurveyRow;
  readonly stream: string;
}

/** Leaves out, and counts, the rows of erased participants and those that are stored already. */
async function rowsToStore(
  { events }: IngestContext,
  importId: string,
  rows: readonly PlacedRow[],
  comparison: Comparison,
): Promise<PlacedRow[]> {
  const ids = new Map<string, string[]>();
  for (const { row, stream } of rows) addTo(ids, stream, rowEventId(importId, row));
  const heads = await events.store.headsWithIds(ids);
  return rows.filter(({ row, stream }) => {
    const found = heads.get(stream);
    if (found?.head.erased) comparison.dropped++;
    else if (found?.ids.has(rowEventId(importId, row))) comparison.duplicates++;
    else return true;
    return false;
  });
}

function compareAnswers(row: SurveyRow, before: Participant, now: Instant, comparison: Comparison): void {
  // A row without a time is dated after all of the participant's events.
  const occurredAt = occurrence(row.activeAt, now, Infinity);
  const body = rowEvent({ ...row, lists: undefined });
  const after = foldParticipant(before, [{ version: before.version + 1, occurredAt, recordedAt: now, body }]);
  for (const [filterId, responses] of row.answers) {
    const held = before.answers.get(filterId)?.value ?? [];
    if (areSame(held, responses)) comparison.answers.unchanged++;
    else if (after.answers.get(filterId)?.value === responses)
      comparison.answers[held.length > 0 ? "replaced" : "added"]++;
    else {
      comparison.answers.outdated++;
      comparison.outdatedFilters.add(filterId);
    }
  }
}

function areSame(some: readonly Response[], others: readonly Response[]): boolean {
  if (some.length !== others.length) return false;
  if (some.every((response, index) => response === others[index])) return true;
  const keys = new Set(some.map(responseKey));
  return others.every((response) => keys.has(responseKey(response)));
}
