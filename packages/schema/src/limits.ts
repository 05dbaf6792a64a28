export interface Limits {
  readonly audienceDepth: number;
  readonly audienceCriteria: number;
  readonly audienceValues: number;
  /** The characters of all the `TEXT` queries of one audience. */
  readonly audienceText: number;
  readonly bodyBytes: number;
  readonly eventsPerRequest: number;
  readonly responseBytes: number;
  readonly eventBytes: number;
  readonly importBytes: number;
  /** About how much memory the criteria of all active studies may take, and those of one workspace. */
  readonly liveCriteriaBytes: number;
  readonly workspaceCriteriaBytes: number;
}

export const defaultLimits: Limits = {
  audienceDepth: 64,
  audienceCriteria: 5_000,
  audienceValues: 1_000_000,
  audienceText: 1_000,
  bodyBytes: 32 * 2 ** 20,
  eventsPerRequest: 50_000,
  responseBytes: 64 * 2 ** 10,
  eventBytes: 256 * 2 ** 10,
  importBytes: 2 * 2 ** 30,
  liveCriteriaBytes: 256 * 2 ** 20,
  workspaceCriteriaBytes: 96 * 2 ** 20,
};

/** How far ahead of the clock an event may be dated. Such a time is read as now. */
export const allowedSkewMs = 3_600_000;

/** For one study, one feasibility check or one sample. */
export const quotaLimits = { quotas: 10, cells: 500 } as const;
