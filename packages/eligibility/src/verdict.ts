import type { QuotaVerdict, Reason } from "@eligo/api";
import { type AudienceContext, type Explanation, explain, matches, Subject } from "@eligo/audience-compiler";
import type { CellCounts, Instant, Participant } from "@eligo/schema";
import { openingOf } from "./opening.ts";
import type { PanelRule } from "./panel-rule.ts";
import { conditionsOf, type ParsedStudy } from "./published-study.ts";
import { quotaVerdictOn } from "./quotas/cells.ts";
import { conflictsOf, conflictsStarted, reasonsAgainst } from "./rule.ts";

/** Everything that decides one participant's eligibility for one study, all as of the same moment. */
export interface Standing extends AudienceContext {
  /** That moment. It lies in `today`. */
  readonly now: Instant;
  readonly person: Participant;
  readonly study: ParsedStudy;
  readonly rule: PanelRule;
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
  /** `ruleExplanation` is there only with the reason `panel_rule_not_met`. */
  explain(): { explanation: Explanation; ruleExplanation?: Explanation };
}

/** A caller with many participants passes the study's `conditions`, so that they are made once. */
export function verdictOn(standing: Standing, conditions = conditionsOf(standing.study, standing)): Verdict {
  const { now, person, study, rule, placesTaken, taken, excluders } = standing;
  const subject = new Subject(person);
  const offer = { ...study, opening: openingOf(study), placesTaken, conflicts: conflictsOf(study, excluders) };
  const quotas = conditions.quotas.map((quota) => quotaVerdictOn(quota, subject, taken));
  const meets = {
    criteria: matches(conditions.criteria, subject),
    panelRule: matches(rule.on(standing).condition, subject),
  };
  const reasons = reasonsAgainst(offer, subject, now, meets, quotas);
  const started = conflictsStarted(offer, subject);
  const excludedBy = started.length > 0 ? started.sort() : undefined;
  return {
    reasons,
    excludedBy,
    quotas,
    explain: () => ({
      explanation: explain(study.criterion, subject, standing),
      ruleExplanation: meets.panelRule ? undefined : explain(rule.criterion, subject, standing),
    }),
  };
}
