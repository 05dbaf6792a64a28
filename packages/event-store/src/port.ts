import type { Log, Stoppable } from "@eligo/background";
import type { Instant, StoredEvent } from "@eligo/schema";

export interface StreamHead {
  /** The number of the last event; 0 if there is none. */
  readonly version: number;
  /** The greatest `occurredAt` among the events. */
  readonly latestAt?: Instant;
  /** An erased stream refuses every append. */
  readonly erased: boolean;
}

export interface HeadWithIds {
  readonly head: StreamHead;
  readonly ids: Set<string>;
}

export const emptyHead: StreamHead = { version: 0, erased: false };

/** Takes effect only if the stream is still at `head.version`. The events are numbered on from there. */
export interface Append {
  readonly stream: string;
  readonly head: StreamHead;
  readonly events: readonly StoredEvent[];
}

export interface Appended {
  /** How many of each stream's events were stored: fewer than were given if another writer won. */
  readonly counts: ReadonlyMap<string, number>;
  /** Stands for these events in `noteProjected`. A store that has no use for that gives none. */
  readonly receipt?: string;
}

export interface ReadRequest {
  readonly stream: string;
  readonly after?: number;
  readonly limit?: number;
}

/**
 * Ordered streams of events, of any size each. Every read sees every acknowledged write. Nothing here needs more
 * than DynamoDB's conditional writes. Only `read` may name a stream twice. A server's fault is thrown as something that
 * `isPassingFailure` recognises.
 */
export interface EventStore {
  /** A stream that was never written is left out. */
  heads(streams: readonly string[]): Promise<Map<string, StreamHead>>;

  /**
   * The heads of these streams, each with those of the given event ids that it holds. The ids are no older than the
   * head, so an append on that head cannot repeat one.
   */
  headsWithIds(ids: ReadonlyMap<string, readonly string[]>): Promise<Map<string, HeadWithIds>>;

  /** Appends to each stream on its own. */
  append(appends: readonly Append[]): Promise<Appended>;

  /**
   * Small appends, all or none; gives nothing if none was stored. One without events only requires that its (existing)
   * stream has not moved.
   */
  appendTogether(appends: readonly Append[]): Promise<Appended | undefined>;

  /** How many participants' events, without ids, fit in one `appendTogether` beside two more streams. */
  readonly mostTogether: number;

  /** Spares followers the events of earlier appends, now that they are projected. */
  noteProjected(receipts: readonly string[]): Promise<void>;

  /**
   * Events in order of version. Unless its `limit` ends it first, a read reaches every head that was seen before it
   * began, also one whose write is not acknowledged yet. Only a stream that is being purged can fall short. A stream
   * with no events to give is left out. Several stretches of one stream must be asked for in ascending order.
   */
  read(requests: readonly ReadRequest[]): Promise<Map<string, StoredEvent[]>>;

  /** Pages through the names of all streams, in any fixed order. A page may be empty and still have a `next`. */
  streams(cursor: string | undefined, limit: number): Promise<{ streams: string[]; next?: string }>;

  /**
   * Pages through the streams that have an event whose id starts like this. It searches the whole store. A stream may
   * come more than once, and some others may come too.
   */
  streamsWithIdPrefix(prefix: string, cursor: string | undefined): Promise<{ streams: string[]; next?: string }>;

  /** Marks a stream as erased, whether or not it exists. Its events stay readable until `purge`. */
  seal(stream: string): Promise<void>;

  /** Deletes a sealed stream's events and ids, and returns its head to version 0. It stays sealed. */
  purge(stream: string): Promise<void>;

  /** Forgets a stream that was sealed and purged, so that it can start again. Any other is left as it is. */
  unseal(stream: string): Promise<void>;
}

/** "This stream has reached at least this version." */
export interface StreamChange {
  readonly stream: string;
  readonly version: number;
}

export interface Backlog {
  /** Events stored and not yet projected, as nearly as the store can tell. */
  readonly events: number;
  /** The age of the oldest of them. */
  readonly seconds: number;
}

/** Tells projectors what was appended: at least once, in any order, shared among however many are following. */
export interface ChangeSource {
  /** Changes are handed over again until `project` resolves for them. */
  follow(project: (changes: readonly StreamChange[]) => Promise<void>, log: Log): Stoppable;
  backlog(): Promise<Backlog>;
  /** Whether projection is the job of something else, so that a process projects only what a request waits for. */
  readonly isProjectedElsewhere: boolean;
}

export function latestAfter({ head, events }: Append): Instant | undefined {
  return events.reduce<Instant | undefined>(
    (latest, { occurredAt }) => Math.max(latest ?? occurredAt, occurredAt),
    head.latestAt,
  );
}
