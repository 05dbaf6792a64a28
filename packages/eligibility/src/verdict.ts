import type { QuotaVerdict, Reason } from "@eligo/api";
import { type AudienceContext, type Explanation, explain, matches, Subject } from "@eligo/audience-compiler";
import type { CellCounts, Instant, Participant } from "@eligo/schema";
import { openingOf } from "./opening.ts";
import { conditionsOf, type ParsedStudy } from "./published-study.ts";
import { quotaVerdictOn } from "./quotas/cells.ts";
import { conflictsOf, conflictsStarted, reasonsAgainst } from "./rule.ts";

/** Everything that decides one participant's eligibility for one study, all as of the same moment. */
export interface Standing extends AudienceContext {
  /** That moment. It lies in `today`. */
  readonly now: Instant;
  readonly person: Participant;
  readonly study: ParsedStudy;
  readonly placesTaken: number;
  readonly taken: CellCounts;
  /** The studies that exclude this one. */
  readonly excluders: readonly string[];
}

export interface Verdict {
  readonly reasons: readonly Reason[];
  /** With the reason `excluded`: the studies that cause it, in order of id. */
  readonly excludedBy?: readonly string[];
  readonly quotas: readonly QuotaVerdict[];
  explain(): Explanation;
}

/** A caller with many participants passes the study's `conditions`, so that they are made once. */
export function verdictOn(standing: Standing, conditions = conditionsOf(standing.study, standing)): Verdict {
  const { now, person, study, placesTaken, taken, excluders } = standing;
  const subject = new Subject(person);
  const offer = { ...study, opening: openingOf(study), placesTaken, conflicts: conflictsOf(study, excluders) };
  const quotas = conditions.quotas.map((quota) => quotaVerdictOn(quota, subject, taken));
  const reasons = reasonsAgainst(offer, subject, now, matches(conditions.criteria, subject), quotas);
  const started = conflictsStarted(offer, subject);
  const excludedBy = started.length > 0 ? started.sort() : undefined;
  return { reasons, excludedBy, quotas, explain: () => explain(study.criterion, subject, standing) };
}
