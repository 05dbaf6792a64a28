import { type Append, type Appended, type StreamChange, streamKind } from "@eligo/event-store";
import type { ParticipantEvent, StoredEvent } from "@eligo/schema";

/** A participant's newest events, as this process stored them. */
export interface EventsInHand {
  readonly events: readonly StoredEvent<ParticipantEvent>[];
  /** How many erasures there had been before they were stored. After another, they may be gone from the store. */
  readonly erasures: number | undefined;
}

/** One call to the store. */
export interface RecentAppend {
  /** What the store took of it. */
  readonly stored: readonly Append[];
  readonly receipt: string | undefined;
  readonly erasures: number | undefined;
  readonly storedAt: number;
}

const mostEvents = 20_000;

/** Older events are read back, since a failover in the meantime might have lost them. */
const mostAgeMs = 5000;

/**
 * What one lane has appended and not yet projected, so that it need not read that back. Whatever is let go of here
 * is still in the store's outbox or stream.
 */
export class RecentAppends {
  private appends: RecentAppend[] = [];
  private events = 0;

  /** `erasures` must have been counted before the append began. An older count than the true one is safe. */
  add(appends: readonly Append[], { counts, receipt }: Appended, erasures: number | undefined): void {
    if (this.appends[0] && !isFresh(this.appends[0])) this.takeAll();
    if (this.events >= mostEvents) return;
    const stored = appends.map((one) => ({ ...one, events: one.events.slice(0, counts.get(one.stream)) }));
    this.appends.push({ stored, receipt, erasures, storedAt: performance.now() });
    for (const { events } of stored) this.events += events.length;
  }

  takeAll(): RecentAppend[] {
    const taken = this.appends.filter(isFresh);
    this.appends = [];
    this.events = 0;
    return taken;
  }
}

function isFresh({ storedAt }: RecentAppend): boolean {
  return performance.now() - storedAt < mostAgeMs;
}

export function changesMadeBy(appends: readonly RecentAppend[]): StreamChange[] {
  return appends.flatMap(({ stored }) =>
    stored.flatMap(({ stream, events }) => events.slice(-1).map(({ version }) => ({ stream, version }))),
  );
}

/** Each participant's events, joined where one append follows on from another. Otherwise the later one stands alone. */
export function eventsInHand(appends: readonly RecentAppend[]): Map<string, EventsInHand> {
  const inHand = new Map<string, EventsInHand>();
  for (const { stored, erasures } of appends) {
    for (const { stream, head, events: some } of stored) {
      if (some.length === 0 || streamKind(stream) !== "participant") continue;
      const events = some as readonly StoredEvent<ParticipantEvent>[];
      const earlier = inHand.get(stream);
      const followsOn = earlier && earlier.erasures === erasures && earlier.events.at(-1)?.version === head.version;
      inHand.set(stream, { events: followsOn ? earlier.events.concat(events) : events, erasures });
    }
  }
  return inHand;
}
