import { importEventId, type ParticipantEvent } from "@eligo/schema";
import type { SurveyRow } from "@eligo/survey-reader";
import type { Submission } from "../events/submission.ts";

export function rowEventId(importId: string, { number }: SurveyRow): string {
  return `${importEventId(importId)}-${number}`;
}

export function rowEvent({ participantId, answers, lists }: SurveyRow): ParticipantEvent {
  return { type: "ParticipantRecorded", participantId, answers, ...(lists && { lists }) };
}

export function rowSubmission(importId: string, row: SurveyRow): Submission {
  return { id: rowEventId(importId, row), occurredAt: row.activeAt, body: rowEvent(row) };
}

/** The further events of a row whose study and group lists are too long for its own. */
export function listSubmissions(importId: string, row: SurveyRow): Submission[] {
  return (row.listPieces ?? []).map((lists, index) => {
    const submission = rowSubmission(importId, { ...row, answers: [], lists });
    return { ...submission, id: `${submission.id}-${index + 1}` };
  });
}
