import type { EligoClient, FilterSummary, Paged, SavedAudience, StudyWithPlaces } from "@eligo/client";
import { studyLists } from "@eligo/schema/filters";
import type { UseQueryResult } from "@tanstack/react-query";
import { use, useMemo } from "react";
import type { Names } from "../audience/words.ts";
import { type GridRow, gridRows, shortTitles } from "../filters/titles.ts";
import { formatCount } from "../ui/format.ts";
import { AccessContext, useRead } from "./api.ts";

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

export async function readStudies(client: EligoClient): Promise<StudyWithPlaces[]> {
  return (await everyPage((cursor) => client.listStudies({ limit, cursor }))).flatMap(({ studies }) => studies);
}

export function useStudies({ isLive = false } = {}): UseQueryResult<StudyWithPlaces[]> {
  return useRead(["studies"], readStudies, { staleTime: isLive ? 0 : staleTime, isLive });
}

/** The deleted ones too, since their ids stay taken and others may still name them. */
export async function readSavedAudiences(client: EligoClient): Promise<SavedAudience[]> {
  const pages = await everyPage((cursor) => client.listAudiences({ limit, cursor, includeDeleted: true }));
  return pages.flatMap(({ audiences }) => audiences);
}

export function useSavedAudiences({ isLive = false } = {}): UseQueryResult<SavedAudience[]> {
  return useRead(["audiences"], readSavedAudiences, { staleTime: isLive ? 0 : staleTime, isLive });
}

/** One version, or without a number the latest. */
export function useSavedVersion(id: string | undefined, version: number | undefined): UseQueryResult<SavedAudience> {
  return useRead(
    ["audiences", id, version],
    (client) => client.getAudience(id as string, { version, includeDeleted: true }),
    {
      enabled: id !== undefined,
    },
  );
}

/** Titles and names. Until they have loaded, and for what has none, ids stand in. */
export function useNames(): Names {
  const catalogue = useCatalogue().data;
  const studies = useStudies().data;
  const audiences = useSavedAudiences().data;
  const hidesPeople = use(AccessContext).scope !== "admin";
  return useMemo(() => {
    const study = nameAmong(studies);
    return {
      study,
      hidesPeople,
      audience: nameAmong(audiences),
      isMultiple: (filterId) => catalogue?.filters.get(filterId)?.multiple ?? false,
      filter: (filterId) => catalogue?.shortTitles.get(filterId) ?? filterId,
      value: (filterId, value) => (studyLists.some((list) => list === filterId) ? study(String(value)) : String(value)),
    };
  }, [catalogue, studies, audiences, hidesPeople]);
}

function nameAmong(named: readonly { id: string; name: string | null }[] = []): (id: string) => string {
  const names = new Map(named.map(({ id, name }) => [id, name]));
  return (id) => names.get(id) || id;
}

/** A researcher key is given `null` for a count so small that it could single someone out. */
export interface Counts {
  /** Counts from 1 to just under this are withheld. */
  readonly fewestShown?: number;
  /** For a column of figures: "1,234" or "<10". */
  figure(count: number | null): string;
  /** For the middle of a sentence: "1,234" or "fewer than 10". */
  phrase(count: number | null): string;
}

export function useCounts(): Counts {
  const bound = useCatalogue().data?.fewestShown;
  return {
    fewestShown: bound,
    figure: (count) => (count !== null ? formatCount(count) : bound ? `<${bound}` : "…"),
    phrase: (count) => (count !== null ? formatCount(count) : `fewer than ${bound ?? "…"}`),
  };
}

export async function everyPage<Page extends Paged>(read: (cursor?: string) => Promise<Page>): Promise<Page[]> {
  const pages = [await read()];
  for (let next = pages[0]?.next; next; next = pages.at(-1)?.next) pages.push(await read(next));
  return pages;
}
