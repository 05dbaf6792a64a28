import type { AudienceDefinition, AudienceSaved } from "../events/stored.ts";
import { formatInstant, type Instant } from "../values/day.ts";

export interface AudienceVersion extends AudienceDefinition {
  readonly id: string;
  /** It counts the saves, so a deletion leaves no gap. */
  readonly version: number;
  readonly updatedAt: string;
}

/** What the `version`th save of an audience made it. */
export function savedVersion(body: AudienceSaved, version: number, occurredAt: Instant): AudienceVersion {
  const { type: _, audienceId: id, ...definition } = body;
  return { id, version, ...definition, updatedAt: formatInstant(occurredAt) };
}
