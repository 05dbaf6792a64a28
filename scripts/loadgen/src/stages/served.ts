import { sum } from "@eligo/schema";
import type { Served } from "../report/results.ts";
import { latencyOf } from "../report/statistics.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import { isRefusal, isSuccess, type Outcome } from "../traffic/send.ts";

/** What became of the requests of some outcomes together. `planned` is how many should have been sent. */
export function servedOf(outcomes: readonly Outcome[], planned?: number): Served {
  const statuses = outcomes.flatMap(({ statuses }) => statuses);
  const answered = outcomes.flatMap((one) => one.latencies.filter((_, index) => isSuccess(one.statuses[index] ?? 0)));
  const refused = statuses.filter(isRefusal).length;
  const failing = outcomes.find((one) => one.statuses.some((status) => !isSuccess(status) && !isRefusal(status)));
  return {
    latency: latencyOf(answered),
    refused,
    failed: statuses.length - answered.length - refused,
    unsent: (planned ?? statuses.length) - statuses.length,
    firstFailure: failing?.firstFailure,
  };
}

/** Adds up where the lists came from during some rounds, by the service's own metrics. */
export class ListSources {
  private fromMemory = 0;
  private all = 0;

  constructor(private readonly query: Endpoint) {}

  async round<Result>(work: () => Promise<Result>): Promise<Result> {
    const before = await this.read();
    const result = await work();
    const after = await this.read();
    this.fromMemory += after.fromMemory - before.fromMemory;
    this.all += after.all - before.all;
    return result;
  }

  /** Missing if the service counted no list. */
  shareFromMemory(): number | undefined {
    return this.all > 0 ? this.fromMemory / this.all : undefined;
  }

  private async read(): Promise<{ fromMemory: number; all: number }> {
    const series = await this.query.metric("eligo_lists_total");
    const inMemory = series.filter(({ labels }) => labels.includes('source="memory"'));
    return { fromMemory: sum(inMemory.map(({ value }) => value)), all: sum(series.map(({ value }) => value)) };
  }
}
