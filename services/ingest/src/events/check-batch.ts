import type { Work } from "@eligo/background";
import { type Db, readFilters } from "@eligo/database";
import { eventsInEffect } from "@eligo/eligibility";
import { questionStream } from "@eligo/event-store";
import { answersGiven, distinct, type Filter, type QuestionEvent } from "@eligo/schema";
import type { IngestContext } from "../context.ts";
import { QuestionDraft } from "./question-draft.ts";
import { checkQuestion, checkResponses, checkSize, checkTime, type Place, refuseBuiltIn } from "./rules.ts";
import type { Submission } from "./submission.ts";

/** The filters that some events answer. */
export async function catalogueFor(db: Db, submissions: readonly Submission[]): Promise<Map<string, Filter>> {
  const answered = new Set<string>();
  for (const { body } of submissions) {
    if ("participantId" in body) for (const [filterId] of answersGiven(body)) answered.add(filterId);
  }
  return answered.size > 0 ? readFilters(db, [...answered]) : new Map();
}

/**
 * Checks the new events of one request in their order. A declaration among them goes into the `catalogue`, and so
 * applies to the answers after it.
 */
export async function checkBatch(
  { db, events, limits, clock }: IngestContext,
  submissions: readonly Submission[],
  catalogue: Map<string, Filter>,
  work?: Work,
): Promise<void> {
  const declared = submissions.flatMap(({ body }) => ("participantId" in body ? [] : [questionStream(body.filterId)]));
  const histories = await eventsInEffect<QuestionEvent>(db, events.store, distinct(declared));

  const now = clock();
  const drafts = new Map<string, QuestionDraft>();
  for (const { body, occurredAt, path = "" } of submissions) {
    if (work?.mustPause) await work.pause();
    checkTime(occurredAt, now, { code: "invalid_event", path: `${path}/occurredAt` });
    if ("participantId" in body) {
      const inFilterId: Place = { code: "invalid_event", path: `${path}/filterId` };
      const inResponses: Place = { code: "invalid_event", path: `${path}/responses` };
      for (const [filterId, responses] of answersGiven(body)) {
        refuseBuiltIn(filterId, inFilterId);
        checkResponses(filterId, responses, catalogue, limits, inResponses);
      }
    } else {
      const stored = histories.get(questionStream(body.filterId)) ?? [];
      const draft = drafts.get(body.filterId) ?? new QuestionDraft(body.filterId, stored);
      drafts.set(body.filterId, draft);
      const filter = draft.add(body, occurredAt, now);
      checkQuestion(body, filter, path);
      catalogue.set(body.filterId, filter);
    }
    checkSize(body, limits, path);
  }
}
