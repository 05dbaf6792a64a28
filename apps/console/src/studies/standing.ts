import type { QuotaWithPlaces, StudyStatus, StudyWithPlaces } from "@eligo/client";

export const statusNames: Record<StudyStatus, string> = { active: "Active", paused: "Paused", closed: "Closed" };

type Places = Pick<StudyWithPlaces, "places" | "placesTaken" | "full" | "quotas">;

/** A withheld count is at least 1, so the true number of free places may be smaller. */
function free(size: number, taken: number | null, isFull = false): number {
  return isFull ? 0 : Math.max(size - (taken ?? 1), 0);
}

export function freeInCell({ size, taken, full }: QuotaWithPlaces["cells"][number]): number {
  return free(size, taken, full);
}

/** How many more it has room for, by its places and by each quota. It is `Infinity` if nothing limits it. */
export function freePlaces({ places, placesTaken, full, quotas }: Places): number {
  const inQuotas = quotas.map(({ cells }) => cells.reduce((sum, cell) => sum + freeInCell(cell), 0));
  return Math.min(places === null ? Infinity : free(places, placesTaken, full), ...inQuotas);
}

/** Why nobody can start, if nobody can. */
export function shutBecause(study: Places & Pick<StudyWithPlaces, "status">): "paused" | "closed" | "full" | undefined {
  if (study.status !== "active") return study.status;
  return freePlaces(study) === 0 ? "full" : undefined;
}
