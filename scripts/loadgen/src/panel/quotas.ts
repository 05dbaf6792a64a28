import type { CellDefinition, QuotaDefinition } from "@eligo/schema";
import { and, type Criteria, not, range, select } from "./criteria.ts";
import type { Size } from "./shape.ts";

export interface Cell extends CellDefinition {
  readonly criteria: Criteria;
}

export interface Quota extends QuotaDefinition {
  readonly cells: readonly Cell[];
}

interface WeightedQuota extends Quota {
  readonly cells: readonly (Cell & { readonly weight: number })[];
}

function byChoice(filterId: string, weights: Readonly<Record<string, number>>): WeightedQuota {
  const cells = Object.entries(weights).map(([id, weight]) => ({ id, weight, criteria: select(filterId, [id]) }));
  return { id: filterId, cells };
}

function ageBand(lower: number, upper: number, weight: number): WeightedQuota["cells"][number] {
  return { id: `${lower} to ${upper}`, weight, criteria: range("age", lower, upper) };
}

/** One quota, with a cell for every combination of theirs. */
function interlocked(first: WeightedQuota, second: WeightedQuota): WeightedQuota {
  const cells = first.cells.flatMap((a) =>
    second.cells.map((b) => ({
      id: `${a.id}, ${b.id}`,
      weight: a.weight * b.weight,
      criteria: and(a.criteria, b.criteria),
    })),
  );
  return { id: `${first.id}, ${second.id}`, cells };
}

// The weights are those of a country's adults, so they differ from the panel's own mix, which is young and educated.

export const bySex = byChoice("sex", { Female: 51, Male: 49 });

export const byAge: WeightedQuota = {
  id: "age",
  cells: [ageBand(18, 27, 17), ageBand(28, 37, 18), ageBand(38, 47, 17), ageBand(48, 57, 17), ageBand(58, 120, 31)],
};

export const bySexAndAge = interlocked(bySex, byAge);

const byEthnicity = byChoice("ethnicity", { White: 76, Asian: 9, Black: 7, Mixed: 4, Other: 4 });

const byEducation = byChoice("highest-education-level", {
  "No formal qualification": 10,
  "Secondary school": 38,
  "Technical college": 18,
  "Undergraduate degree": 24,
  "Graduate degree": 10,
});

const byEmployment = byChoice("employment-status", {
  "Full-time": 43,
  "Part-time": 15,
  "Self-employed": 9,
  Unemployed: 8,
  Retired: 25,
});

/** Sex by 5 ages by 5 ethnic groups, and two further quotas. */
export const representative: readonly Quota[] = [interlocked(bySexAndAge, byEthnicity), byEducation, byEmployment];

/** The same five, none of them interlocked. */
export const sideBySide: readonly Quota[] = [bySex, byAge, byEthnicity, byEducation, byEmployment];

/** The size of a study with those quotas: 1,000 places, or fewer on a panel that could not fill so many. */
export function placesToFill({ participants }: Size): number {
  return Math.min(1000, Math.ceil(participants / 200));
}

/** The same cells with places of their own, so that the study needs none. */
export function withPlaces({ id, cells }: Quota, placesIn: (cell: number) => number): Quota {
  return { id, cells: cells.map(({ weight: _, ...cell }, index) => ({ ...cell, places: placesIn(index) })) };
}

/** Adds a cell for everyone who matches no other. */
export function withTheRest({ id, cells }: Quota): Quota {
  return {
    id,
    cells: [...cells, { id: "the rest", weight: 1, criteria: and(...cells.map((cell) => not(cell.criteria))) }],
  };
}
