import type { Append, StreamHead } from "@eligo/event-store";
import type { EventBody, Instant, StoredEvent } from "@eligo/schema";

export interface Unstamped {
  readonly body: EventBody;
  readonly id?: string;
  readonly occurredAt?: Instant;
}

/** Numbers and dates events to follow a head. "Now" is never before the stream's latest event, whatever the clock says. */
export function stamp(stream: string, head: StreamHead, unstamped: readonly Unstamped[], now: Instant): Append {
  const present = Math.max(now, head.latestAt ?? now);
  const events = unstamped.map(
    ({ body, id, occurredAt }, place): StoredEvent => ({
      version: head.version + place + 1,
      ...(id !== undefined && { id }),
      occurredAt: occurredAt === undefined || occurredAt > now ? present : occurredAt,
      recordedAt: now,
      body,
    }),
  );
  return { stream, head, events };
}
