import type { AudienceContext } from "@eligo/audience-compiler";
import type { Log } from "@eligo/background";
import type { Stores, ValueSource } from "@eligo/eligibility";
import type { Clock, Limits } from "@eligo/schema";
import type { Engines } from "./engines/engines.ts";
import type { LiveCatalogue } from "./live/catalogue.ts";
import type { Feed } from "./live/feed.ts";
import type { LiveStudies } from "./live/studies.ts";
import type { Reads } from "./postgres/reads.ts";
import type { Usage } from "./postgres/usage.ts";
import type { Solver } from "./quotas/solver/solver.ts";

/** What each thread that answers reads keeps for itself. */
export interface LiveContext extends Stores {
  readonly feed: Feed;
  readonly reads: Reads;
  readonly catalogue: LiveCatalogue;
  readonly studies: LiveStudies;
  readonly clock: Clock;
  readonly log: Log;
  /** The catalogue and the day, as they are now. */
  present(): AudienceContext;
}

/** What the research thread has. */
export interface QueryContext extends LiveContext {
  readonly engines: Engines;
  readonly heldValues: ValueSource;
  readonly usage: Usage;
  readonly solver: Solver;
  readonly limits: Limits;
  /** The activity window for a request that gives none. */
  readonly activeWithinDays: number | null;
  /** The smallest count that a researcher is shown. */
  readonly minCount: number;
}
