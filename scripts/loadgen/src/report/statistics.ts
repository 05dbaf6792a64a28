import { sum } from "@eligo/schema";
import type { Latency, Timing } from "./results.ts";

/** By nearest rank, so it is always a value that was measured. */
export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.max(Math.ceil(share * values.length) - 1, 0)] ?? Number.NaN;
}

export function median(values: readonly number[]): number {
  return quantile(values, 0.5);
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(sum(values.map(Math.log)) / values.length);
}

export function latencyOf(ms: readonly number[]): Latency {
  return { requests: ms.length, median: median(ms), p99: quantile(ms, 0.99), max: quantile(ms, 1) };
}

export function msOf(timings: readonly Timing[]): number[] {
  return timings.map(({ ms }) => ms);
}

/** Each list cut down to the audiences that all of them have. */
export function inCommon(lists: readonly (readonly Timing[])[]): Timing[][] {
  const audiences = lists.map((timings) => new Set(timings.map(({ audience }) => audience)));
  return lists.map((timings) => timings.filter(({ audience }) => audiences.every((some) => some.has(audience))));
}
