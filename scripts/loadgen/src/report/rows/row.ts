import { sum } from "@eligo/schema";
import { processKinds } from "../../site/system.ts";
import { fewBytes, microseconds } from "../format.ts";
import type { Cost, Results, StageName } from "../results.ts";

export interface Row {
  readonly what: string;
  /** Missing for a figure that is only reported. */
  readonly target?: string;
  readonly met?: boolean;
  readonly measured: string;
  /** The number that `measured` shows. Missing if it could not be measured here. */
  readonly value?: number;
  readonly note?: string;
}

type Format = (value: number) => string;

export function shown(what: string, value: number | undefined, format: Format, note?: string): Row {
  return value === undefined ? { what, measured: "not available" } : { what, measured: format(value), value, note };
}

export function atMost(limit: number, what: string, value: number | undefined, format: Format, note?: string): Row {
  const met = value === undefined ? undefined : value <= limit;
  return { ...shown(what, value, format, note), target: `≤ ${format(limit)}`, met };
}

export function atLeast(limit: number, what: string, value: number | undefined, format: Format, note?: string): Row {
  const met = value === undefined ? undefined : value >= limit;
  return { ...shown(what, value, format, note), target: `≥ ${format(limit)}`, met };
}

/** A good figure does not meet its target if it was not measured as the target asks. The note then says why. */
export function provided(condition: boolean, row: Row, otherwise: string): Row {
  return condition || !row.met ? row : { ...row, met: false, note: `${otherwise}; ${row.note}` };
}

/** The rows of a stage, if it ran. */
export function rowsOf<Name extends StageName>(
  results: Partial<Results>,
  name: Name,
  rows: (result: Results[Name]) => Row[],
): Row[] {
  const result = results[name];
  return result ? rows(result as Results[Name]) : [];
}

export function rateOf({ operations, seconds }: Cost): number {
  return operations / seconds;
}

type Processed = Pick<Cost, "processorSeconds" | "operations">;

/** The microseconds of processor time that one operation took, in all processes together. */
export function microsecondsEach({ processorSeconds, operations }: Processed): number | undefined {
  return processorSeconds && (sum(Object.values(processorSeconds)) * 1e6) / operations;
}

export function processorRow(operation: string, cost: Processed, limit?: number): Row {
  const { processorSeconds, operations } = cost;
  const what = `Processor time, ${operation}`;
  const note =
    processorSeconds &&
    processKinds
      .map(
        (kind) =>
          `${kind === "postgres" ? "Postgres" : kind} ${microseconds((processorSeconds[kind] * 1e6) / operations)}`,
      )
      .join(", ");
  const each = microsecondsEach(cost);
  return limit === undefined ? shown(what, each, microseconds, note) : atMost(limit, what, each, microseconds, note);
}

export function walRow(operation: string, { walBytes, operations }: Cost): Row {
  return shown(`Write-ahead log, ${operation}`, walBytes === undefined ? undefined : walBytes / operations, fewBytes);
}
