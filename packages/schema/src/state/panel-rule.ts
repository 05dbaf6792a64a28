import type { PanelRuleEvent, StoredEvent } from "../events/stored.ts";
import { formatInstant } from "../values/day.ts";

export interface RuleVersion {
  readonly version: number;
  readonly updatedAt: string | null;
  readonly criteria: unknown;
}

/** What holds until a rule is set. */
export const noRule: RuleVersion = { version: 0, updatedAt: null, criteria: { type: "AND", criteria: [] } };

/** A stored format, as JSON. The criteria come last, so that the start of the text tells one version from another. */
export function ruleVersion({ version, occurredAt, body }: StoredEvent<PanelRuleEvent>): RuleVersion {
  return { version, updatedAt: formatInstant(occurredAt), criteria: body.criteria };
}

/** How the JSON of this version begins, and that of no other. */
export function ruleHeading({ version, updatedAt }: RuleVersion): string {
  return JSON.stringify({ version, updatedAt }).slice(0, -1);
}
