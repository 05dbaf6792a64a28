import type { Day } from "@eligo/schema";
import type { FilterKind } from "../panel/audiences.ts";
import type { Shape } from "../panel/shape.ts";
import type { Usage } from "../site/system.ts";

/** One count. Every stage draws on one list of audiences, and `audience` is the index in it. */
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

/** How long some operations took, and what they used together. */
export interface Cost extends Usage {
  readonly operations: number;
  readonly seconds: number;
  /** The processor time of the benchmark's own process. */
  readonly senderSeconds: number;
}

/** What became of some requests. */
export interface Served {
  /** Of those that were answered. */
  readonly latency: Latency;
  /** With 429 or 503. */
  readonly refused: number;
  readonly failed: number;
  readonly firstFailure?: string;
  /** Dropped because the service fell too far behind. The latencies are then a lower bound. */
  readonly unsent: number;
}

/** What went on beside some mixed reads, and what reads and writes used together. */
export interface Conditions extends Pick<Cost, "processorSeconds" | "senderSeconds"> {
  /** Those that became queryable. */
  readonly eventsPerSecond: number;
  readonly studiesPublished: number;
  readonly writesRefused: number;
  /** The share of lists that needed nothing from Postgres. */
  readonly shareFromMemory?: number;
}

export interface Throughput extends Conditions {
  /** The reads that were answered. */
  readonly perSecond: number;
  readonly all: Served;
}

/** In the order in which they run. Batches come last, since they leave the most work behind. */
export const neighbourKinds = [
  ...(["nothing", "flood", "large-counts", "breakdowns", "allowlists", "searches", "feasibility"] as const),
  ...(["studies", "batches"] as const),
] as const;
export type NeighbourKind = (typeof neighbourKinds)[number];

export interface NeighbourRun {
  readonly kind: NeighbourKind;
  /** What the neighbour sent, with the sizes that this panel allows. */
  readonly name: string;
  readonly lists: Served;
  /** Another researcher's everyday counts. */
  readonly counts: Served;
  readonly costly?: Served;
  readonly shareFromMemory?: number;
}

export interface ReadCost {
  readonly read: Cost;
  readonly emptyRoute: Cost;
}

export interface Rush {
  readonly cost: Cost;
  readonly latency: Latency;
}

export interface ImportRun {
  readonly rows: number;
  readonly seconds: number;
  readonly peakBytes?: number;
}

export interface DiskSize {
  readonly facts: number;
  /** How many of the facts came after the load. */
  readonly addedFacts?: number;
  readonly readModelBytes: number;
  readonly eventBytes: number;
}

export const clickKinds = ["open", "tick", "funnel", "breakdown"] as const;
export type ClickKind = (typeof clickKinds)[number];

export const sortKinds = ["number", "date", "choice"] as const;
export type SortKind = (typeof sortKinds)[number];

export interface Results {
  readonly size: DiskSize;
  readonly "size-after": DiskSize;
  readonly bitmap: Counts;
  readonly sql: Counts;
  /** `eligo` has the same audiences on Eligo's bitmaps, which were timed in turns with the peer's. */
  readonly croaring: PeerResult & { readonly eligo: readonly Timing[] };
  readonly duckdb: PeerResult;
  readonly textbook: PeerResult;
  readonly jsonb: PeerResult;
  readonly cold: Counts & { readonly readySeconds: readonly number[]; readonly meanwhile: Latency };
  readonly clicks: {
    readonly all: Latency;
    readonly byKind: Readonly<Record<ClickKind, Latency>>;
    readonly meanwhile: Latency;
    readonly restarts: number;
  };
  readonly http: Counts & ServiceMemory;
  readonly search: Readonly<Record<SortKind, Latency>> & ServiceMemory;
  readonly quotas: { readonly feasibility: Latency; readonly sample: Latency; readonly places: number } & ServiceMemory;
  readonly "list-cost": ReadCost & ServiceMemory;
  readonly "count-cost": ReadCost & ServiceMemory;
  readonly insight: { readonly funnel: Latency; readonly breakdown: Latency; readonly groups: number } & ServiceMemory;
  readonly list: {
    readonly ordinary: Latency;
    readonly heaviest: Latency;
    readonly meanListed: number;
  } & ServiceMemory;
  readonly mixed: {
    /** At a fixed rate. */
    readonly paced: Throughput & { readonly offeredPerSecond: number; readonly lists: Served; readonly counts: Served };
    /** As fast as the service answers. */
    readonly most: Throughput;
    readonly workers: number;
  } & ServiceMemory;
  /** By the number of events to a request. */
  readonly "event-cost": { readonly one: Cost; readonly ten: Cost };
  readonly overload: {
    readonly mostPerSecond: number;
    readonly offeredPerSecond: number;
    /** The reads of the overload that were answered, until the last of them had its reply. */
    readonly perSecond: number;
    readonly lists: Served;
    readonly counts: Served;
    /** `seconds` is missing if the service was not back to normal while it was watched. */
    readonly recovery: { readonly seconds?: number; readonly watchedSeconds: number; readonly normalMs: number };
  } & Conditions &
    ServiceMemory;
  readonly neighbours: { readonly runs: readonly NeighbourRun[] } & ServiceMemory;
  readonly sustained: {
    readonly cost: Cost;
    readonly firstHalf: Cost;
    /** How many began during the stage, where that can be known. */
    readonly checkpoints?: number;
    readonly forcedCheckpoint: boolean;
    /** How many of the events were read back and found. */
    readonly readBack: number;
  };
  readonly admissions: { readonly admitted: Rush; readonly refused: Rush; readonly places: number };
  readonly import: { readonly imports: readonly ImportRun[] };
  readonly ingest: {
    readonly eventsPerSecond: number;
    readonly cost: Cost;
    readonly lag: Latency;
    readonly ordinary: Latency;
    readonly heaviest: Latency;
  };
}

export interface ServiceMemory {
  /** The most that each of the service's processes had resident by the end of the stage. */
  readonly memoryBytes?: readonly number[];
}

export type StageName = keyof Results;

/** In the order in which they run. Peers come last, since loading one pushes Eligo's tables out of memory. */
export const stageNames = [
  ...([
    "size",
    "bitmap",
    "sql",
    "cold",
    "clicks",
    "http",
    "insight",
    "list",
    "search",
    "quotas",
    "list-cost",
    "count-cost",
  ] as const),
  ...([
    "mixed",
    "event-cost",
    "overload",
    "neighbours",
    "ingest",
    "sustained",
    "admissions",
    "size-after",
    "import",
  ] as const),
  ...(["croaring", "duckdb", "textbook", "jsonb"] as const),
] as const satisfies readonly StageName[];

export interface StageRun {
  readonly at: string;
  /** Age ranges move with the day, so only counts of one day are compared. */
  readonly day: Day;
  readonly seconds: number;
  readonly command: string;
  /** When the command began, which is the same for the stages of one run. */
  readonly runAt?: string;
  /** The other build that it took turns with. Counts are compared with that one's if both panels have the same dates. */
  readonly against?: { readonly folder: string; readonly workers: number; readonly sameDates: boolean };
  /** Why the stage has no result. */
  readonly skipped?: string;
}

export interface Report {
  readonly shape: Shape;
  readonly hardware: string;
  readonly loadSeconds?: number;
  readonly results: Partial<Results>;
  /** The other build's, for the stages whose latest run took turns with one. */
  readonly otherResults?: Partial<Results>;
  readonly runs: Partial<Record<StageName, StageRun>>;
}

export const engineNames = {
  bitmap: "Eligo, bitmaps",
  sql: "Eligo, SQL alone",
  croaring: "CRoaring, a fixed index",
  duckdb: "DuckDB in memory",
  textbook: "Postgres, textbook layout",
  jsonb: "Postgres, JSONB + GIN",
} as const;

export type Engine = keyof typeof engineNames;

export const engines = Object.keys(engineNames) as Engine[];
