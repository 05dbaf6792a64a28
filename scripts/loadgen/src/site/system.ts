import type pg from "pg";
import type { Endpoint } from "../traffic/endpoint.ts";

export const processKinds = ["service", "postgres"] as const;

export type ByProcess = Readonly<Record<(typeof processKinds)[number], number>>;

/** What has been used so far. Whatever cannot be read from here is missing. */
export interface Usage {
  readonly processorSeconds?: ByProcess;
  readonly walBytes?: number;
}

/** Where reads go, and where writes go. The two are the same, unless a running service was given with two addresses. */
export interface Services {
  readonly query: Endpoint;
  readonly ingest: Endpoint;
}

/** A running Eligo that holds the panel, and what can be seen of its processes and its Postgres. */
export interface System {
  readonly pool?: pg.Pool;
  reach(): Promise<Services>;
  usage(): Promise<Usage>;
  /** The most that each of the service's processes has had resident, or else what each has resident now. */
  memoryBytes(): Promise<number[]>;
}

/** A service that someone else started, of which only the HTTP routes can be seen. */
export function remoteSystem(services: Services): System {
  return {
    reach: async () => services,
    usage: async () => ({}),
    memoryBytes: () => services.query.residentBytes(),
  };
}
