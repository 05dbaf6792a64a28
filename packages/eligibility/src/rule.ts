import type { Subject } from "@eligo/audience-compiler";
import { isBanned, isDeleted, type StudyStatus } from "@eligo/schema";

/** A study as the rule sees it. */
export interface Offer {
  readonly id: string;
  readonly status: StudyStatus;
  readonly places: number | null;
  readonly held: number;
  /** The studies that it excludes, and those that exclude it. */
  readonly conflicts: readonly string[];
  readonly meetsCriteria: (subject: Subject) => boolean;
}

/** The one definition of who may take a study. The list, eligibility and admission all use it. */
const obstacles = {
  banned: (_, { person }) => isBanned(person),
  deleted: (_, { person }) => isDeleted(person),
  study_not_active: ({ status }) => status !== "active",
  study_full: ({ places, held }) => places !== null && held >= places,
  already_started: ({ id }, { history }) => history.flagsOf(id) !== 0,
  excluded: ({ conflicts }, { history }) => conflicts.some((id) => history.flagsOf(id) !== 0),
  criteria_not_met: ({ meetsCriteria }, subject) => !meetsCriteria(subject),
} satisfies Record<string, (offer: Offer, subject: Subject) => boolean>;

export type Reason = keyof typeof obstacles | "not_yet_known";

export function reasonsAgainst(offer: Offer, subject: Subject): Reason[] {
  return Object.entries(obstacles).flatMap(([reason, holds]) => (holds(offer, subject) ? [reason as Reason] : []));
}

const tests = Object.values(obstacles).filter((test) => test !== obstacles.criteria_not_met);

/** The criteria come first, because they turn away the most. */
export function isEligible(offer: Offer, subject: Subject): boolean {
  if (obstacles.criteria_not_met(offer, subject)) return false;
  for (const holds of tests) if (holds(offer, subject)) return false;
  return true;
}
