import {
  EligoError,
  evolveQuestion,
  type Filter,
  foldQuestion,
  type Instant,
  type QuestionEvent,
  type StoredEvent,
} from "@eligo/schema";
import { occurrence } from "./stamp.ts";

/** Each backdated event replays the question's events in effect and those of the request, so their work in one request is bounded. */
const mostReplayed = 1_000_000;

/** A question as the events of one request would leave it, one after another. */
export class QuestionDraft {
  private filter: Filter;
  private latestAt: Instant;
  private replayed = 0;

  constructor(
    filterId: string,
    private readonly history: StoredEvent<QuestionEvent>[],
  ) {
    this.filter = foldQuestion(filterId, history);
    this.latestAt = history.reduce((latest, { occurredAt }) => Math.max(latest, occurredAt), -Infinity);
  }

  add(body: QuestionEvent, given: Instant | undefined, now: Instant): Filter {
    const occurredAt = occurrence(given, now, this.latestAt);
    this.history.push({ version: (this.history.at(-1)?.version ?? 0) + 1, occurredAt, recordedAt: now, body });
    if (occurredAt >= this.latestAt) {
      [this.filter, this.latestAt] = [evolveQuestion(this.filter, body), occurredAt];
      return this.filter;
    }
    this.replayed += this.history.length;
    if (this.replayed > mostReplayed) {
      throw new EligoError("limit_exceeded", "Too many of one question's events are out of order.", {
        hint: "Send them in order of time, or in parts.",
      });
    }
    this.filter = foldQuestion(body.filterId, this.history);
    return this.filter;
  }
}
