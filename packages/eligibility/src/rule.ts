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
}

/** With the study's criteria, the one definition of who may take it. The list, eligibility and admission all use it. */
const obstacles = {
  banned: (_, { person }) => isBanned(person),
  deleted: (_, { person }) => isDeleted(person),
  study_not_active: ({ status }) => status !== "active",
  study_full: ({ places, held }) => places !== null && held >= places,
  already_started: ({ id }, { history }) => history.flagsOf(id) !== 0,
  excluded: ({ conflicts }, { history }) => conflicts.some((id) => history.flagsOf(id) !== 0),
} satisfies Record<string, (offer: Offer, subject: Subject) => boolean>;

export type Reason = keyof typeof obstacles | "criteria_not_met" | "not_yet_known";

export function reasonsAgainst(offer: Offer, subject: Subject, meetsCriteria: boolean): Reason[] {
  const reasons = Object.entries(obstacles).flatMap(([reason, holds]) =>
    holds(offer, subject) ? [reason as Reason] : [],
  );
  return meetsCriteria ? reasons : [...reasons, "criteria_not_met"];
}

const tests = Object.values(obstacles);

/** Whether someone who meets the criteria may take the study. */
export function isOpenTo(offer: Offer, subject: Subject): boolean {
  for (const holds of tests) if (holds(offer, subject)) return false;
  return true;
}
