import { type Audience, and, not, or, type QuotaFields, type Study, select } from "@eligo/client";
import { cellsWithPlaces } from "./quota-draft.ts";

// A study that is not published yet has no count of its own, so its rules are asked as an audience.

/** Whom a study draws from. */
export interface Recruitment {
  /** Missing until it is published. */
  readonly id?: string;
  readonly criteria: Audience;
  /** The studies that it excludes, and those that exclude it. */
  readonly conflicts: readonly string[];
}

/** An exclusion binds both studies. */
export function conflictsOf(id: string | undefined, excludes: readonly string[], all: readonly Study[] = []): string[] {
  const excluders = all.filter((other) => id !== undefined && other.excludes.includes(id));
  return [...new Set([...excludes, ...excluders.map((other) => other.id)])].filter((other) => other !== id);
}

/** Those who match, and have started neither the study nor one that conflicts with it. */
export function newcomers({ id, criteria, conflicts }: Recruitment): Audience {
  const barred = id === undefined ? conflicts : [id, ...conflicts];
  return barred.length === 0 ? criteria : and(criteria, not(select("studies-started", barred)));
}

/** Everyone who could fill a place, with those who hold one already. */
export function pool(recruitment: Recruitment): Audience {
  const { id } = recruitment;
  if (id === undefined) return newcomers(recruitment);
  const left = or(...["returned", "timed-out", "rejected"].map((outcome) => select(`studies-${outcome}`, id)));
  return or(newcomers(recruitment), select("studies-approved", id), and(select("studies-started", id), not(left)));
}

export function inEveryQuota(quotas: readonly QuotaFields[]): Audience {
  return and(...quotas.map((quota) => or(...cellsWithPlaces(quota).map(({ criteria }) => criteria))));
}
