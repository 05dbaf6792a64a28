export interface ServiceSize {
  /** 1024 is one vCPU. A process uses one, so services grow by tasks. */
  readonly cpu: number;
  readonly memoryMiB: number;
  readonly minTasks: number;
  readonly maxTasks: number;
}

export interface Sizes {
  readonly databaseInstance: string;
  readonly cacheNode: string;
  readonly ingest: ServiceSize;
  readonly query: ServiceSize;
}

/** A starting point for 2 million participants. docs/deployment.md shows how to work out others. */
export const defaultSizes: Sizes = {
  databaseInstance: "r7g.2xlarge",
  cacheNode: "cache.t4g.small",
  ingest: { cpu: 1024, memoryMiB: 2048, minTasks: 2, maxTasks: 8 },
  query: { cpu: 1024, memoryMiB: 8192, minTasks: 2, maxTasks: 16 },
};
