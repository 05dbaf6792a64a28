import type { Instant } from "@eligo/schema";

/** A fact is one response, study-status or group row. */
export interface Size {
  readonly participants: number;
  readonly facts: number;
}

export const presets = {
  smoke: { participants: 3_000, facts: 300_000 },
  small: { participants: 200_000, facts: 20_000_000 },
  large: { participants: 2_000_000, facts: 200_000_000 },
  full: { participants: 2_000_000, facts: 1_100_000_000 },
} as const satisfies Record<string, Size>;

/** Everything that a panel is generated from. Equal shapes give equal panels. */
export interface Shape extends Size {
  readonly seed: number;
  /** The panel's present: nothing in it happens later. */
  readonly now: Instant;
  /** How many of the facts are responses, on average a participant. The rest are study history. */
  readonly responses: number;
  /** How many studies the heaviest participant has started. */
  readonly longestHistory: number;
  /** Participants and studies have ids of 24 hexadecimal digits. Without it they have short ones. */
  readonly longIds?: true;
  /** Nobody is outside the activity window. Without it, most are. */
  readonly everyoneActive?: true;
}

/** The ways in which a panel can differ from the usual one of its size. */
export interface Variant {
  readonly longIds?: boolean;
  readonly everyoneActive?: boolean;
}

/** For a message or a heading. */
export function describeVariant({ longIds, everyoneActive }: Variant): string {
  return `${longIds ? ", long ids" : ""}${everyoneActive ? ", everyone active" : ""}`;
}

export function shapeOf({ participants, facts }: Size, seed: number, now: Instant, variant: Variant = {}): Shape {
  const { longIds, everyoneActive } = variant;
  const responses = Math.min(facts / participants / 4, 120);
  const longestHistory = Math.min(participants, 30_000);
  return {
    participants,
    facts,
    seed,
    now,
    responses,
    longestHistory,
    ...(longIds && { longIds }),
    ...(everyoneActive && { everyoneActive }),
  };
}
