import type { IngestContext } from "../context.ts";
import type { Recorded } from "./batch.ts";
import { recordTogether } from "./record.ts";
import type { Submission } from "./submission.ts";

/** The longest that a request waits for others to join it. */
const mostWaitMs = 20;

/** A larger group would save next to nothing more. */
const eventsPerGroup = 200;

export interface EventRequest {
  /** Events about participants, and none about questions. */
  readonly submissions: readonly Submission[];
  /** Whether its caller waits until the events are live. It then does not wait for more requests to arrive. */
  readonly isUrgent: boolean;
}

interface Waiting extends EventRequest {
  resolve(recorded: Recorded): void;
  reject(error: unknown): void;
}

/**
 * Records small requests in groups, because a look-up and a commit cost far more than the events in them.
 *
 * Waiting pays only if more requests are coming. So a group starts as soon as it is as large as the number of requests
 * that were under way when the last one ended. A sender with one connection, or any fixed number, therefore never waits
 * for requests that it cannot send, while the groups of many independent senders grow until `mostWaitMs` ends them.
 */
export class RequestGroups {
  private waiting: Waiting[] = [];
  private waitingEvents = 0;
  private expectedRequests = 1;
  private runningGroups = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly context: IngestContext) {}

  record(request: EventRequest): Promise<Recorded> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ ...request, resolve, reject });
      this.waitingEvents += request.submissions.length;
      this.startIfComplete();
    });
  }

  /** The timer does not wait for a group that is running, which may be held up by a lock on one of its streams. */
  private startIfComplete(): void {
    const isComplete = this.waiting.length >= this.expectedRequests || this.waiting.some(({ isUrgent }) => isUrgent);
    if ((isComplete && this.runningGroups === 0) || this.waitingEvents >= eventsPerGroup) void this.start();
    else if (this.waiting.length > 0) this.timer ??= setTimeout(() => this.start(), mostWaitMs);
  }

  private async start(): Promise<void> {
    const group = this.waiting;
    clearTimeout(this.timer);
    [this.waiting, this.waitingEvents, this.timer] = [[], 0, undefined];
    this.runningGroups++;
    const outcomes = await recordTogether(
      this.context,
      group.map(({ submissions }) => submissions),
    ).catch((error: unknown) => group.map(() => ({ error })));
    for (const [index, outcome] of outcomes.entries()) {
      const { resolve, reject } = group[index] as Waiting;
      if ("error" in outcome) reject(outcome.error);
      else resolve(outcome);
    }
    this.runningGroups--;
    this.expectedRequests = group.length + this.waiting.length;
    this.startIfComplete();
  }
}
