import type { FilterSummary, Paged, StudyWithPlaces } from "@eligo/client";
import { studyLists } from "@eligo/schema/filters";
import type { UseQueryResult } from "@tanstack/react-query";
import { useMemo } from "react";
import type { Names } from "../audience/words.ts";
import { useRead } from "./api.ts";

const staleTime = 15_000;
const limit = 10_000;

export function useFilters(): UseQueryResult<Map<string, FilterSummary>> {
  return useRead(
    ["filters"],
    async (client) => {
      const pages = await everyPage((cursor) => client.listFilters({ limit, cursor }));
      return new Map(pages.flatMap(({ filters }) => filters).map((filter) => [filter.filterId, filter]));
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

/** Titles and study names. Until they have loaded, and for what has none, ids stand in. */
export function useNames(): Names {
  const filters = useFilters().data;
  const studies = useStudies().data;
  return useMemo(() => {
    const studyNames = new Map(studies?.map(({ id, name }) => [id, name]));
    const study = (id: string): string => studyNames.get(id) || id;
    return {
      study,
      isMultiple: (filterId) => filters?.get(filterId)?.multiple ?? false,
      filter: (filterId) => filters?.get(filterId)?.title ?? filterId,
      value: (filterId, value) => (studyLists.some((list) => list === filterId) ? study(String(value)) : String(value)),
    };
  }, [filters, studies]);
}

async function everyPage<Page extends Paged>(read: (cursor?: string) => Promise<Page>): Promise<Page[]> {
  const pages = [await read()];
  for (let next = pages[0]?.next; next; next = pages.at(-1)?.next) pages.push(await read(next));
  return pages;
}
