import type { FilterSummary, Paged, SavedAudience, StudyWithPlaces } from "@eligo/client";
import { studyLists } from "@eligo/schema/filters";
import type { UseQueryResult } from "@tanstack/react-query";
import { useMemo } from "react";
import type { Names } from "../audience/words.ts";
import { type GridRow, gridRows, shortTitles } from "../filters/titles.ts";
import { formatCount } from "../ui/format.ts";
import { useRead } from "./api.ts";

const staleTime = 15_000;
const limit = 10_000;

export interface Catalogue {
  readonly all: readonly FilterSummary[];
  readonly filters: ReadonlyMap<string, FilterSummary>;
  readonly grids: ReadonlyMap<string, GridRow>;
  readonly shortTitles: ReadonlyMap<string, string>;
  /** A count under this is withheld from this key. */
  readonly fewestShown?: number;
}

export function useCatalogue(): UseQueryResult<Catalogue> {
  return useRead(
    ["filters"],
    async (client) => {
      const pages = await everyPage((cursor) => client.listFilters({ limit, cursor, usage: true }));
      const all = pages.flatMap(({ filters }) => filters);
      const grids = gridRows(all);
      const filters = new Map(all.map((filter) => [filter.filterId, filter]));
      return { all, filters, grids, shortTitles: shortTitles(all, grids), fewestShown: pages[0]?.fewestShown };
    },
    { staleTime },
  );
}

export function useStudies({ fresh = false } = {}): UseQueryResult<StudyWithPlaces[]> {
  return useRead(
    ["studies"],
    async (client) =>
      (await everyPage((cursor) => client.listStudies({ limit, cursor }))).flatMap(({ studies }) => studies),
    { staleTime: fresh ? 0 : staleTime },
  );
}

export function useSavedAudiences({ fresh = false } = {}): UseQueryResult<SavedAudience[]> {
  return useRead(
    ["audiences"],
    async (client) =>
      (await everyPage((cursor) => client.listAudiences({ limit, cursor }))).flatMap(({ audiences }) => audiences),
    { staleTime: fresh ? 0 : staleTime },
  );
}

/** Titles and names. Until they have loaded, and for what has none, ids stand in. */
export function useNames(): Names {
  const catalogue = useCatalogue().data;
  const studies = useStudies().data;
  const audiences = useSavedAudiences().data;
  return useMemo(() => {
    const study = nameAmong(studies);
    return {
      study,
      audience: nameAmong(audiences),
      isMultiple: (filterId) => catalogue?.filters.get(filterId)?.multiple ?? false,
      filter: (filterId) => catalogue?.shortTitles.get(filterId) ?? filterId,
      value: (filterId, value) => (studyLists.some((list) => list === filterId) ? study(String(value)) : String(value)),
    };
  }, [catalogue, studies, audiences]);
}

function nameAmong(named: readonly { id: string; name: string | null }[] = []): (id: string) => string {
  const names = new Map(named.map(({ id, name }) => [id, name]));
  return (id) => names.get(id) || id;
}

/** A researcher key is given `null` for a count so small that it could single someone out. */
export interface Counts {
  /** For a column of figures: "1,234" or "<10". */
  figure(count: number | null): string;
  /** For the middle of a sentence: "1,234" or "fewer than 10". */
  phrase(count: number | null): string;
}

export function useCounts(): Counts {
  const bound = useCatalogue().data?.fewestShown;
  return {
    figure: (count) => (count !== null ? formatCount(count) : bound ? `<${bound}` : "…"),
    phrase: (count) => (count !== null ? formatCount(count) : `fewer than ${bound ?? "…"}`),
  };
}

export async function everyPage<Page extends Paged>(read: (cursor?: string) => Promise<Page>): Promise<Page[]> {
  const pages = [await read()];
  for (let next = pages[0]?.next; next; next = pages.at(-1)?.next) pages.push(await read(next));
  return pages;
}
