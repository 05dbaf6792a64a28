import {
  type AudienceContext,
  type Condition,
  type Criterion,
  leafCriteria,
  normalise,
  parseStored,
} from "@eligo/audience-compiler";
import { type Db, readSetting } from "@eligo/database";
import { panelRuleStream } from "@eligo/event-store";
import { type Moment, noRule, type PanelRuleEvent, type RuleVersion, ruleVersion } from "@eligo/schema";
import { eventsInEffect } from "./in-effect.ts";
import { basisOf, filtersIn, studiesIn } from "./published-study.ts";
import { loadCriterion } from "./saved-versions.ts";
import type { Stores } from "./stores.ts";

export interface RuleCondition {
  readonly condition: Condition;
  /** Equal in two threads exactly when their conditions are. */
  readonly basis: string;
}

/** One version of the criteria that everyone must meet to take any study. */
export class PanelRule {
  readonly version: number;
  readonly filterIds: readonly string[];
  readonly studyIds: readonly string[];
  private made: RuleCondition | undefined;

  constructor(
    readonly stored: RuleVersion,
    readonly criterion: Criterion,
  ) {
    this.version = stored.version;
    this.filterIds = filtersIn(leafCriteria(criterion));
    this.studyIds = studiesIn(leafCriteria(criterion));
  }

  /** Every admission needs this, so the same object is given until the day or a filter's type changes. */
  on(context: AudienceContext): RuleCondition {
    const basis = basisOf(this.version, this.filterIds, context);
    if (this.made?.basis !== basis) this.made = { basis, condition: normalise(this.criterion, context) };
    return this.made;
  }
}

export const noPanelRule = new PanelRule(noRule, parseStored(noRule.criteria));

export async function loadPanelRule(db: Db, stored: RuleVersion): Promise<PanelRule> {
  return new PanelRule(stored, await loadCriterion(db, stored.criteria));
}

/** The rule as it was last projected. */
export async function readPanelRule(db: Db): Promise<PanelRule> {
  const text = await readSetting(db, "panel-rule");
  return text === undefined ? noPanelRule : loadPanelRule(db, JSON.parse(text));
}

export async function panelRuleAt({ db, events }: Stores, moment: Moment): Promise<PanelRule> {
  const inEffect = await eventsInEffect<PanelRuleEvent>(db, events.store, [panelRuleStream], moment);
  const last = inEffect.get(panelRuleStream)?.at(-1);
  return last ? loadPanelRule(db, ruleVersion(last)) : noPanelRule;
}
