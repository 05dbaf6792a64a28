import type { Audience } from "@eligo/audience-compiler";
import type { StudyStatus } from "@eligo/schema";

// The replies. Only their types are imported, so the client needs nothing at run time.
export type {
  Access,
  Admission,
  Breakdown,
  Compiled,
  Count,
  Eligibility,
  Feasibility,
  FilterDetail,
  FilterPage,
  FilterSummary,
  Funnel,
  Group,
  HistoryEvent,
  HistoryPage,
  ImportPage,
  ListedImport,
  Lookup,
  Matches,
  Paged,
  PanelRule,
  ParticipantDocument,
  ParticipantStatus,
  Quota,
  QuotaVerdict,
  QuotaWithPlaces,
  Reason,
  Receipt,
  Remarks,
  SavedAudience,
  SavedAudiencePage,
  Study,
  StudyCount,
  StudyList,
  StudyPage,
  StudyParticipant,
  StudyParticipantPage,
  StudyProgress,
  StudyVersion,
  StudyVersionPage,
  StudyWithPlaces,
  Token,
  Undo,
  WrittenAudience,
  WrittenStudy,
} from "@eligo/api";

// What the methods take.

export interface AudienceOptions {
  /** `null` is no activity window. */
  readonly activeWithinDays?: number | null;
  readonly engine?: "auto" | "bitmap" | "sql";
}

export interface PageOptions {
  readonly limit?: number;
  readonly cursor?: string;
}

export interface DeletedOptions {
  /** Also finds what is deleted. */
  readonly includeDeleted?: boolean;
}

export interface BreakdownOptions extends AudienceOptions {
  /** At most this many even buckets, or their edges. */
  readonly buckets?: number | readonly (number | string)[];
  readonly limit?: number;
}

export interface SearchOptions extends AudienceOptions, PageOptions {
  readonly offset?: number;
  readonly sort?: { readonly by: string; readonly direction?: "asc" | "desc" };
  readonly fields?: readonly string[];
  readonly sample?: {
    readonly size: number;
    readonly seed?: number | string;
    readonly quotas?: readonly QuotaFields[];
  };
}

export interface FeasibilityOptions extends AudienceOptions {
  /** By default, as many as the quotas have room for. Weights need it. */
  readonly places?: number;
  readonly quotas?: readonly QuotaFields[];
}

export interface ExportOptions extends AudienceOptions {
  readonly fields?: readonly string[];
  readonly format?: "csv" | "ndjson";
}

export interface AudienceFields {
  readonly criteria: Audience;
  readonly name?: string | null;
}

/** In one quota, all cells give `places` or all give a `weight`. */
export interface CellFields {
  readonly id: string;
  readonly name?: string | null;
  readonly criteria: Audience;
  readonly places?: number;
  readonly weight?: number;
}

export interface QuotaFields {
  readonly id: string;
  readonly name?: string | null;
  readonly cells: readonly CellFields[];
}

export interface StudyFields {
  readonly criteria: Audience;
  readonly name?: string | null;
  readonly status?: StudyStatus;
  readonly places?: number | null;
  readonly excludes?: readonly string[] | null;
  readonly quotas?: readonly QuotaFields[] | null;
  readonly timeLimitSeconds?: number | null;
  readonly opensAt?: string | null;
  readonly closesAt?: string | null;
  readonly occurredAt?: string;
}

export interface Moment {
  readonly at?: string;
  readonly knownAt?: string;
}

export interface Precondition {
  /** Write only if this is still the version. 0 writes only if it does not exist yet. */
  readonly ifVersion?: number;
}
