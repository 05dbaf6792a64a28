import { dayOf } from "@eligo/schema";
import type { OnProgress } from "../load/batches.ts";
import { type Audience, AudienceSource } from "../panel/audiences.ts";
import type { Criteria } from "../panel/criteria.ts";
import type { Panel } from "../panel/panel.ts";
import { activeDays } from "../panel/people.ts";
import type { NeighbourKind, Timing } from "../report/results.ts";

/** What every stage is given. */
export interface Bench {
  readonly panel: Panel;
  /** The length of one stretch of traffic. Every stage's effort is in proportion to it. */
  readonly seconds: number;
  /** Requests a second in the mixed stage. */
  readonly rate: number;
  /** The kinds of costly request that the neighbours stage sends. */
  readonly neighbours: readonly NeighbourKind[];
  /** How many query processes share the port. */
  readonly workers: number;
  /** Whether the stages take turns with those of another build. */
  readonly takesTurns: boolean;
  readonly onProgress: OnProgress;
}

export interface Numbered extends Audience {
  readonly audience: number;
}

/** The one list that all engines are timed on. A longer run only adds to its end, so runs can be merged. */
export function comparedAudiences({ panel, seconds }: Bench): Numbered[] {
  const rounds = new AudienceSource(panel, "compared").rounds(Math.min(Math.ceil(seconds), 30));
  return rounds.map((drawn, audience) => ({ ...drawn, audience }));
}

export function timingOf({ audience, kind, leaves }: Numbered, ms: number, count: number | undefined): Timing {
  return { audience, kind, leaves, ms, count };
}

export interface Asked {
  readonly criteria: Criteria;
  readonly activeWithinDays: number;
}

/** The activity window stays where it was on the day of the load, so a kept panel does not fade. */
export function asking(panel: Panel, criteria: Criteria): Asked {
  return { criteria, activeWithinDays: activeDays + dayOf(Date.now()) - panel.today };
}

/** Naming the engine keeps the count cache out of it. */
export function counting<Engine extends "bitmap" | "sql">(
  panel: Panel,
  criteria: Criteria,
  engine: Engine,
): Asked & { engine: Engine } {
  return { ...asking(panel, criteria), engine };
}

export interface Counted {
  readonly count: number | null;
  readonly engine: string;
}

/** A service may fall back to another engine, whose time must not pass for that of the one asked for. */
export function countBy(engine: "bitmap" | "sql", reply: Counted | undefined): number {
  if (reply?.engine === engine && reply.count !== null) return reply.count;
  throw new Error(`A count by the ${engine} engine was asked for, and the reply was ${JSON.stringify(reply)}.`);
}

export async function timed<Result>(work: () => Promise<Result>): Promise<[ms: number, result: Result]> {
  const start = performance.now();
  const result = await work();
  return [performance.now() - start, result];
}
