import type { Log } from "@eligo/background";
import type { Stores } from "@eligo/eligibility";
import type { Append, Appended, StreamChange } from "@eligo/event-store";
import type { Clock, Limits } from "@eligo/schema";

/** There is one for each lane. */
export interface IngestContext extends Stores {
  readonly limits: Limits;
  /** The smallest count that a researcher is shown. */
  readonly minCount: number;
  readonly clock: Clock;
  readonly log: Log;
  /** Stores events as the store's `append` does, and has them projected soon. */
  append(appends: readonly Append[]): Promise<Appended["counts"]>;
  /** The same for all or none, and says which. */
  appendTogether(appends: readonly Append[]): Promise<boolean>;
  /** Resolves once these changes are live. If that takes too long it throws `unavailable`; the events stay stored. */
  project(changes: readonly StreamChange[]): Promise<void>;
}
