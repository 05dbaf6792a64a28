import { readFilters } from "@eligo/database";
import { questionStream } from "@eligo/event-store";
import {
  answersGiven,
  distinct,
  foldQuestion,
  type Instant,
  type QuestionEvent,
  type StoredEvent,
} from "@eligo/schema";
import type { IngestContext } from "../context.ts";
import { checkQuestion, checkResponses, checkSize, checkTime, refuseBuiltIn } from "./rules.ts";
import { stamp } from "./stamp.ts";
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
  const histories =
    declared.size > 0
      ? await events.store.read([...declared].map((stream) => ({ stream })))
      : new Map<string, StoredEvent[]>();

  for (const submission of submissions) {
    const { body, occurredAt, path = "" } = submission;
    checkTime(occurredAt, now, { code: "invalid_event", path: `${path}/occurredAt` });
    if ("participantId" in body) {
      for (const [filterId, responses] of answersGiven(body)) {
        refuseBuiltIn(filterId, { code: "invalid_event", path: `${path}/filterId` });
        checkResponses(filterId, responses, catalogue, limits, { code: "invalid_event", path: `${path}/responses` });
      }
    } else {
      const stream = questionStream(body.filterId);
      const earlier = histories.get(stream) ?? [];
      const latestAt = earlier.reduce((latest, event) => Math.max(latest, event.occurredAt), now);
      const history = earlier.concat(
        stamp(stream, { version: earlier.length, latestAt, erased: false }, [submission], now).events,
      );
      const filter = foldQuestion(body.filterId, history as StoredEvent<QuestionEvent>[]);
      checkQuestion(body, filter, path);
      histories.set(stream, history);
      catalogue.set(body.filterId, filter);
    }
    checkSize(body, limits, path);
  }
}
