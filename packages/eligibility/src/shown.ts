import type * as Api from "@eligo/api";
import { shownForm } from "@eligo/audience-compiler";
import type { AudienceVersion, RuleVersion, Study } from "@eligo/schema";
import { cellSizes } from "./quotas/sizes.ts";

// Stored definitions as replies show them.

export function shownStudy(study: Study): Api.Study {
  const { id, version, name, status, places, updatedAt } = study;
  const quotas = (study.quotas ?? []).map((quota) => {
    const sizes = cellSizes(quota, places);
    const cells = quota.cells.map((cell, index) => ({
      ...cell,
      criteria: shownForm(cell.criteria),
      size: sizes[index] as number,
    }));
    return { ...quota, cells };
  });
  return {
    id,
    version,
    criteria: shownForm(study.criteria),
    name,
    status,
    places,
    excludes: [...study.excludes],
    quotas,
    timeLimitSeconds: study.timeLimitSeconds ?? null,
    opensAt: study.opensAt ?? null,
    closesAt: study.closesAt ?? null,
    workspace: study.workspace ?? null,
    updatedAt,
  };
}

export function shownRule(rule: RuleVersion): Omit<Api.PanelRule, "warnings"> {
  return { ...rule, criteria: shownForm(rule.criteria) };
}

export function shownAudience(audience: AudienceVersion): Api.SavedAudience {
  return { ...audience, criteria: shownForm(audience.criteria), workspace: audience.workspace ?? null };
}
