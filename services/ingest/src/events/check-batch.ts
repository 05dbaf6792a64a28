import { readFilters } from "@eligo/database";
import { eventsInEffect } from "@eligo/eligibility";
import { questionStream } from "@eligo/event-store";
import { answersGiven, distinct, type Instant, type QuestionEvent } from "@eligo/schema";
import type { IngestContext } from "../context.ts";
import { QuestionDraft } from "./question-draft.ts";
import { checkQuestion, checkResponses, checkSize, checkTime, type Place, refuseBuiltIn } from "./rules.ts";
import type { Submission } from "./submission.ts";

/** Checks new events in their order, so that a declaration applies to the answers after it in the same request. */
export async function checkBatch(
  { db, events, limits }: IngestContext,
  submissions: readonly Submission[],
  now: Instant,
): Promise<void> {
  const answered = new Set<string>();
  const declared = new Set<string>();
  for (const { body } of submissions) {
    if ("participantId" in body) for (const [filterId] of answersGiven(body)) answered.add(filterId);
    else declared.add(questionStream(body.filterId));
  }
  const catalogue = answered.size > 0 ? await readFilters(db, distinct(answered)) : new Map();
  const histories = await eventsInEffect<QuestionEvent>(db, events.store, [...declared]);

  const drafts = new Map<string, QuestionDraft>();
  for (const { body, occurredAt, path = "" } of submissions) {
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
