import {
  type AudienceContext,
  type Condition,
  type Criterion,
  type LeafCriterion,
  leafCriteria,
  normalise,
  parseStored,
} from "@eligo/audience-compiler";
import type { Db } from "@eligo/database";
import { type CellDefinition, cellKey, distinct, isList, type QuotaDefinition, type Study } from "@eligo/schema";
import type { Quota } from "./quotas/cells.ts";
import { cellSizes } from "./quotas/sizes.ts";
import { expanderFor } from "./saved-versions.ts";

interface ParsedQuota extends QuotaDefinition {
  readonly cells: readonly (CellDefinition & { readonly criterion: Criterion; readonly size: number })[];
}

export interface ParsedStudy extends Study {
  readonly criterion: Criterion;
  readonly quotas: readonly ParsedQuota[];
}

/** A study's conditions, which hold for one day and one catalogue. */
export interface StudyConditions {
  readonly criteria: Condition;
  readonly quotas: readonly Quota[];
}

/** Parses stored studies. They share the saved audiences that they name, with each other and with all loaded before. */
export async function loadStudies(db: Db, studies: readonly Study[]): Promise<ParsedStudy[]> {
  const cells = studies.flatMap(({ quotas = [] }) => quotas.flatMap((quota) => quota.cells));
  const expand = await expanderFor(
    db,
    [...studies, ...cells].map(({ criteria }) => criteria),
  );
  return studies.map((study) => parseStudy(mapCriteria(study, expand)));
}

export async function loadStudy(db: Db, study: Study): Promise<ParsedStudy> {
  return (await loadStudies(db, [study]))[0] as ParsedStudy;
}

/** The study with its own criteria, and those of each cell, changed to another form. */
export function mapCriteria(study: Study, change: (criteria: unknown) => unknown): Study {
  const quotas = study.quotas?.map((quota) => ({
    ...quota,
    cells: quota.cells.map((cell) => ({ ...cell, criteria: change(cell.criteria) })),
  }));
  return { ...study, criteria: change(study.criteria), ...(quotas && { quotas }) };
}

/** For a study in the expanded form. The result holds on to that form, which keeps its saved audiences shared. */
export function parseStudy(study: Study): ParsedStudy {
  const quotas = (study.quotas ?? []).map((quota) => {
    const sizes = cellSizes(quota, study.places);
    const cells = quota.cells.map((cell, index) => ({
      ...cell,
      criterion: parseStored(cell.criteria),
      size: sizes[index] as number,
    }));
    return { ...quota, cells };
  });
  return { ...study, criterion: parseStored(study.criteria), quotas };
}

export function conditionsOf({ criterion, quotas }: ParsedStudy, context: AudienceContext): StudyConditions {
  return {
    criteria: normalise(criterion, context),
    quotas: quotas.map(({ id, cells }) => ({
      id,
      cells: cells.map((cell) => ({
        id: cell.id,
        key: cellKey(id, cell.id),
        size: cell.size,
        condition: normalise(cell.criterion, context),
      })),
    })),
  };
}

export function criteriaOfCells({ quotas }: ParsedStudy): Criterion[] {
  return quotas.flatMap(({ cells }) => cells.map(({ criterion }) => criterion));
}

/** The leaves of the study's criteria and of its cells. */
export function leavesOfStudy(study: ParsedStudy): LeafCriterion[] {
  return leafCriteria({ kind: "and", children: [study.criterion, ...criteriaOfCells(study)] });
}

export function filtersNamedBy(study: ParsedStudy): string[] {
  return filtersIn(leavesOfStudy(study));
}

/** The study itself, those it excludes, and those in its criteria and cells. The projector gives them all a number. */
export function studiesNamedBy(study: ParsedStudy): string[] {
  return distinct([study.id, ...study.excludes, ...studiesIn(leavesOfStudy(study))]);
}

export function filtersIn(leaves: readonly LeafCriterion[]): string[] {
  return distinct(leaves.map(({ filterId }) => filterId));
}

export function studiesIn(leaves: readonly LeafCriterion[]): string[] {
  return leaves.flatMap((leaf) =>
    leaf.kind === "select" && isList(leaf.filterId) && leaf.filterId !== "participant-groups"
      ? leaf.values.map(String)
      : [],
  );
}

/** All that decides the conditions of stored criteria: their version, the day, and the declared types of their filters. */
export function basisOf(version: number, filterIds: readonly string[], { catalogue, today }: AudienceContext): string {
  return `${version} ${today} ${filterIds.map((filterId) => catalogue.get(filterId)?.declared.dataType).join()}`;
}
