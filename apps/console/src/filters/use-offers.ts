import type { FilterSummary, ResponseValue, SavedAudience } from "@eligo/client";
import { isList } from "@eligo/schema/filters";
import { responseKey } from "@eligo/schema/response";
import { use, useMemo } from "react";
import { AccessContext, useRead } from "../shell/api.ts";
import { type Catalogue, useCatalogue, useSavedAudiences } from "../shell/catalogue.ts";
import { includesText, shorten } from "../ui/format.ts";
import { browse, gatherGrids, type Section } from "./browse.ts";

/** One line of the picker. */
export type Offer = { readonly label: string; readonly kind: string } & (
  | { readonly filter: FilterSummary; readonly answer?: ResponseValue }
  | { readonly audience: SavedAudience }
);

export interface OfferSection {
  readonly heading: string;
  readonly offers: readonly Offer[];
}

interface Offers {
  readonly sections: readonly OfferSection[];
  /** False while they still belong to an earlier search. */
  readonly isCurrent: boolean;
  readonly error: Error | null;
}

const mostMatches = 50;
const mostInSection = 500;

/**
 * The catalogue by sections, or the matches of a search, which the service ranks. Saved audiences and the participant id
 * are offered only as criteria, since nothing can be grouped by them.
 */
export function useOffers(search: string, asCriteria: boolean): Offers {
  const mayUseIds = use(AccessContext).scope === "admin" && asCriteria;
  const catalogue = useCatalogue();
  const audiences = useSavedAudiences().data;
  const isSearch = search !== "";
  const ranked = useRead(["filters", search], (client) => client.listFilters({ q: search, limit: mostMatches }), {
    enabled: isSearch,
    keepLast: true,
  });

  const sections = useMemo(() => {
    const known = catalogue.data;
    if (!known) return [];
    const found = isSearch ? matches(ranked.data?.filters ?? [], known) : browse(known.all, known.grids);
    const ofFilters = found.map(({ heading, filters, isGrid }) => ({
      heading,
      offers: filters
        .filter(({ filterId }) => mayUseIds || filterId !== "participant-id")
        .slice(0, mostInSection)
        .map((filter) => ({
          filter,
          label: labelOf(filter, known, isGrid),
          kind: kindOf(filter),
          ...byAnswer(filter, search),
        })),
    }));
    const saved = (asCriteria ? (audiences ?? []) : [])
      .filter(({ id, name, deleted }) => !deleted && includesText(`${name ?? ""}\n${id}`, search))
      .slice(0, mostInSection)
      .map((audience) => ({ audience, label: audience.name || audience.id, kind: "Saved audience" }));
    // Enter takes the first offer, so in a search they lead only if their name is what is being typed.
    const isTyped = ({ label }: { label: string }): boolean => label.toLowerCase().startsWith(search.toLowerCase());
    const leads = saved.some(isTyped) && !ofFilters[0]?.offers.slice(0, 1).some(isTyped);
    const index = isSearch ? (leads ? 0 : ofFilters.length) : 1;
    saved.sort((a, b) => Number(isTyped(b)) - Number(isTyped(a)));
    const all: OfferSection[] = [...ofFilters];
    return all
      .toSpliced(index, 0, { heading: "Saved audiences", offers: saved })
      .filter(({ offers }) => offers.length > 0);
  }, [catalogue.data, ranked.data, audiences, search, isSearch, asCriteria, mayUseIds]);

  const { isPending, isPlaceholderData, error } = isSearch ? ranked : catalogue;
  return { sections, isCurrent: !isPending && !isPlaceholderData && !catalogue.isPending, error };
}

/** A filter without answers gives way to one of the same title that has some. */
function matches(ranked: readonly FilterSummary[], { filters, grids }: Catalogue): Section[] {
  const found = ranked.map((filter) => ({ ...filters.get(filter.filterId), ...filter }));
  const answered = new Set(found.filter(({ hasAnswers }) => hasAnswers).map(({ title }) => title));
  const givesWay = ({ hasAnswers, title }: FilterSummary): number => Number(!hasAnswers && answered.has(title));
  return gatherGrids(
    found.sort((a, b) => givesWay(a) - givesWay(b)),
    grids,
  );
}

/** For a filter that was found by its answers and not by its name. One of them is taken only if it is plainly the one meant. */
function byAnswer(
  { filterId, title, matchingAnswers = [] }: FilterSummary,
  search: string,
): { kind: string; answer?: ResponseValue } | undefined {
  const [shortest] = matchingAnswers;
  if (shortest === undefined || includesText(`${title}\n${filterId}`, search)) return undefined;
  const isMeant = matchingAnswers.length === 1 || responseKey(shortest) === responseKey(search);
  return isMeant
    ? { kind: `Answer: ${shorten(String(shortest), 24)}`, answer: shortest }
    : { kind: `Answers: ${shorten(matchingAnswers.join(", "), 24)}` };
}

/** There is room for a whole question here, so only a grid's row and a repeated title are changed. */
function labelOf(
  { filterId, title }: FilterSummary,
  { grids, shortTitles }: Catalogue,
  isUnderQuestion = false,
): string {
  const short = shortTitles.get(filterId) ?? title;
  const row = grids.get(filterId)?.row;
  if (row !== undefined) return isUnderQuestion ? row : short;
  return short.endsWith(` (${filterId})`) ? `${title} (${filterId})` : title;
}

function kindOf({ filterId, dataType, multiple, hasAnswers }: FilterSummary): string {
  if (isList(filterId) || filterId === "participant-id") return "List";
  if (hasAnswers === false) return "No answers";
  return { number: "Number", date: "Date", string: multiple ? "Several choices" : "Choice" }[dataType];
}
