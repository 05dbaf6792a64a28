import type { QuotaVerdict, Reason } from "@eligo/api";
import { allOf, type Condition, negate, type Subject } from "@eligo/audience-compiler";
import { distinct, type Instant, isBanned, isDeleted, type Study } from "@eligo/schema";
import { isOpenAt, type Opening } from "./opening.ts";
import type { StudyConditions } from "./published-study.ts";
import { inEveryQuota } from "./quotas/cells.ts";

/** A study as the rule sees it. */
export interface Offer {
  readonly id: string;
  readonly opening: Opening;
  readonly places: number | null;
  readonly placesTaken: number;
  /** The studies that it excludes, and those that exclude it. */
  readonly conflicts: readonly string[];
}

/** An exclusion binds both studies. `excluders` are the studies that exclude this one. */
export function conflictsOf({ excludes }: Pick<Study, "excludes">, excluders: readonly string[]): string[] {
  return distinct([...excludes, ...excluders]);
}

/** The conflicting studies that a participant has started. */
export function conflictsStarted({ conflicts }: Offer, { history }: Subject): string[] {
  return conflicts.filter((id) => history.flagsOf(id) !== 0);
}

/** With the study's criteria and quotas and the panel rule, this defines who may take it. */
const obstacles = {
  banned: (_, { person }) => isBanned(person),
  deleted: (_, { person }) => isDeleted(person),
  study_not_active: ({ opening }, _, now) => !isOpenAt(opening, now),
  study_full: isFull,
  already_started: ({ id }, { history }) => history.flagsOf(id) !== 0,
  excluded: (offer, subject) => conflictsStarted(offer, subject).length > 0,
} satisfies Partial<Record<Reason, (offer: Offer, subject: Subject, now: Instant) => boolean>>;

export function reasonsAgainst(
  offer: Offer,
  subject: Subject,
  now: Instant,
  meets: { readonly criteria: boolean; readonly panelRule: boolean },
  quotas: readonly QuotaVerdict[],
): Reason[] {
  const reasons = Object.entries(obstacles).flatMap(([reason, holds]) =>
    holds(offer, subject, now) ? [reason as Reason] : [],
  );
  if (!meets.criteria) reasons.push("criteria_not_met");
  if (!meets.panelRule) reasons.push("panel_rule_not_met");
  for (const reason of ["no_quota_cell", "quota_full"] as const) {
    if (quotas.some((quota) => quota.reason === reason)) reasons.push(reason);
  }
  return reasons;
}

export function isFull({ places, placesTaken }: Offer): boolean {
  return places !== null && placesTaken >= places;
}

/** Whether the study takes anybody at all just now. */
export function isTaking(offer: Offer, now: Instant): boolean {
  return isOpenAt(offer.opening, now) && !isFull(offer);
}

/**
 * The same rule for many participants at once, as a condition for any engine: those who could take the study if it
 * were active and had room. The list and the study's count both use it.
 */
export function whoMayTake(
  { id, conflicts }: Pick<Offer, "id" | "conflicts">,
  { criteria, quotas }: StudyConditions,
  panelRule: Condition,
): Condition {
  const ids = new Set([id, ...conflicts]);
  return allOf([
    criteria,
    panelRule,
    inEveryQuota(quotas),
    negate({ kind: "entries", filterId: "studies-started", ids, every: false }),
  ]);
}
