import type { StudyWithPlaces } from "@eligo/api";
import { shownStudy } from "@eligo/eligibility";
import type { Caller } from "@eligo/http";
import { type CellCounts, cellKey, notFound, type Study, type StudyStatus } from "@eligo/schema";
import type { Disclosure } from "../audiences/disclosure.ts";
import type { Reads } from "../postgres/reads.ts";

/** A study in the read model. */
export interface Published {
  readonly study: Study;
  readonly number: number;
  readonly placesTaken: number;
  readonly taken: CellCounts;
}

interface Selection {
  readonly id?: string;
  readonly after?: string;
  readonly status?: StudyStatus;
  readonly limit: number;
}

/** In order of id. A key with a workspace finds only the studies of that workspace. */
export async function readStudies(reads: Reads, selection: Selection, { workspace }: Caller): Promise<Published[]> {
  const { id, after = "", status, limit } = selection;
  const found = await reads.quick((db) => {
    let query = db
      .selectFrom("published_study as published")
      .innerJoin("study", "study.id", "published.id")
      .select(["definition", "number", "held as placesTaken", "taken"]);
    query = id === undefined ? query.where("published.id", ">", after) : query.where("published.id", "=", id);
    if (status) query = query.where("status", "=", status);
    if (workspace !== undefined) query = query.where("workspace", "=", workspace);
    return query.orderBy("published.id").limit(limit).execute();
  });
  return found.map(({ definition, number, placesTaken, taken }) => ({
    study: JSON.parse(definition),
    number,
    placesTaken,
    taken: taken ?? {},
  }));
}

export async function readStudy(reads: Reads, id: string, caller: Caller): Promise<Published> {
  const [published] = await readStudies(reads, { id, limit: 1 }, caller);
  if (!published) throw notFound("study", id);
  return published;
}

export function withPlaces({ study, placesTaken, taken }: Published, disclosure: Disclosure): StudyWithPlaces {
  const shown = shownStudy(study);
  const fullness = (held: number, places: number | null): { full?: true } =>
    disclosure.hides(held) && held >= (places ?? Infinity) ? { full: true } : {};
  const quotas = shown.quotas.map((quota) => {
    const takenIn = (cell: { id: string }): number => taken[cellKey(quota.id, cell.id)] ?? 0;
    const inCells = quota.cells.reduce((sum, cell) => sum + takenIn(cell), 0);
    const cells = quota.cells.map((cell) => ({
      ...cell,
      ...disclosure.counts({ taken: takenIn(cell) }),
      ...fullness(takenIn(cell), cell.size),
    }));
    return { ...quota, cells, ...disclosure.counts({ outside: placesTaken - inCells }) };
  });
  return { ...shown, quotas, ...disclosure.counts({ placesTaken }), ...fullness(placesTaken, shown.places) };
}
