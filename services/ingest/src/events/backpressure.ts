import { shareRuns } from "@eligo/database";
import type { ChangeSource } from "@eligo/event-store";
import { EligoError } from "@eligo/schema";

const trustMs = 250;

export interface Backpressure {
  /** Throws `rate_limited` while the backlog is past its limit. */
  check(): Promise<void>;
  note(accepted: number): void;
}

/** Between measurements it adds up what this process accepted, and it measures again before it refuses anything. */
export function backpressure(source: ChangeSource, maxBacklog: number): Backpressure {
  let estimate = 0;
  let measuredAt = -Infinity;
  const measure = shareRuns(async () => {
    const backlog = await source.backlog();
    [estimate, measuredAt] = [backlog.events, performance.now()];
    return backlog;
  });
  return {
    async check() {
      if (estimate <= maxBacklog && performance.now() - measuredAt < trustMs) return;
      const { events, seconds } = await measure();
      if (events <= maxBacklog) return;
      throw new EligoError(
        "rate_limited",
        `${events} events are waiting to be projected, and the limit is ${maxBacklog}.`,
        {
          hint: "Nothing was stored. Send it again later.",
          retryAfterSeconds: Math.min(30, Math.max(1, Math.round(seconds / 4))),
        },
      );
    },
    note(accepted) {
      estimate += accepted;
    },
  };
}
