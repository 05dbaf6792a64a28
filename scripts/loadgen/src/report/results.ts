import type { Day } from "@eligo/schema";
import type { FilterKind } from "../panel/audiences.ts";
import type { Shape } from "../panel/shape.ts";

/** One count. Every stage draws on one list of audiences, and `audience` is the place in it. */
export interface Timing {
  readonly audience: number;
  readonly kind: FilterKind;
  readonly leaves: number;
  readonly ms: number;
  /** Missing if the count was stopped, in which case `ms` is a lower bound. */
  readonly count?: number;
}

export interface Counts {
  readonly timings: readonly Timing[];
}

export interface Latency {
  readonly requests: number;
  readonly median: number;
  readonly p99: number;
  readonly max: number;
}

export interface PeerResult extends Counts {
  readonly bytes: number;
  readonly loadSeconds: number;
}

export interface Results {
  readonly size: { readonly facts: number; readonly readModelBytes: number; readonly eventBytes: number };
  /** `readMs` is, for each timing, the time that merely reading that count's bitmaps from memory takes. */
  readonly bitmap: Counts & { readonly readMs: readonly number[]; readonly memoryBytesPerSecond: number };
  readonly sql: Counts;
  readonly duckdb: PeerResult;
  readonly textbook: PeerResult;
  readonly jsonb: PeerResult;
  readonly cold: Counts & { readonly readySeconds: readonly number[]; readonly meanwhile: Latency };
  readonly http: Counts & Resident;
  readonly insight: { readonly funnel: Latency; readonly breakdown: Latency; readonly groups: number } & Resident;
  readonly list: { readonly ordinary: Latency; readonly heaviest: Latency; readonly meanListed: number } & Resident;
  readonly mixed: {
    readonly offeredPerSecond: number;
    readonly perSecond: number;
    readonly latency: Latency;
    readonly failures: number;
    /** Dropped because the service fell too far behind. The latencies are then a lower bound. */
    readonly unsent: number;
    readonly mostPerSecond: number;
    readonly emptyRoutePerSecond: number;
  } & Resident;
  readonly ingest: {
    readonly eventsPerSecond: number;
    readonly lag: Latency;
    readonly ordinary: Latency;
    readonly heaviest: Latency;
  };
}

/** The query process's resident memory after the stage, where it can be known. */
interface Resident {
  readonly residentBytes?: number;
}

export type StageName = keyof Results;

/** In the order in which they run. Peers come last, since loading one pushes Eligo's tables out of memory. */
export const stageNames = [
  ...["size", "bitmap", "sql", "cold", "http", "insight", "list", "mixed", "ingest", "duckdb", "textbook", "jsonb"],
] as const satisfies readonly StageName[];

export interface StageRun {
  readonly at: string;
  /** Age ranges move with the day, so only counts of one day are compared. */
  readonly day: Day;
  readonly seconds: number;
  readonly command: string;
  /** Why the stage has no result. */
  readonly skipped?: string;
}

export interface Report {
  readonly shape: Shape;
  readonly hardware: string;
  readonly loadSeconds?: number;
  readonly results: Partial<Results>;
  readonly runs: Partial<Record<StageName, StageRun>>;
}

export const engineNames = {
  bitmap: "Eligo, bitmaps",
  sql: "Eligo, SQL alone",
  duckdb: "DuckDB in memory",
  textbook: "Postgres, textbook layout",
  jsonb: "Postgres, JSONB + GIN",
} as const;

export type Engine = keyof typeof engineNames;

export const engines = Object.keys(engineNames) as Engine[];
