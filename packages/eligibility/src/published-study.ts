import { type Criterion, leafCriteria, noLimits, parseAudience } from "@eligo/audience-compiler";
import { distinct, isList, type Study } from "@eligo/schema";

export interface ParsedStudy extends Study {
  readonly criterion: Criterion;
}

export function parseStudy(study: Study): ParsedStudy {
  return { ...study, criterion: parseAudience(study.criteria, noLimits) };
}

export function filtersNamedBy({ criterion }: ParsedStudy): string[] {
  return distinct(leafCriteria(criterion).map(({ filterId }) => filterId));
}

/** The study itself, those it excludes, and those in its criteria. The projector gives them all a number. */
export function studiesNamedBy({ id, excludes, criterion }: ParsedStudy): string[] {
  const listed = leafCriteria(criterion).flatMap((leaf) =>
    leaf.kind === "select" && isList(leaf.filterId) && leaf.filterId !== "participant-groups"
      ? leaf.values.map(String)
      : [],
  );
  return distinct([id, ...excludes, ...listed]);
}
