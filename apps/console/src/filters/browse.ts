import type { FilterSummary } from "@eligo/client";
import { isList } from "@eligo/schema/filters";
import type { GridRow } from "./titles.ts";

export interface Section {
  readonly heading: string;
  readonly filters: readonly FilterSummary[];
  /** Its heading is a question, and its filters are that question's rows. */
  readonly isGrid?: boolean;
}

type Grids = ReadonlyMap<string, GridRow>;

/** What researchers usually screen by, for a panel on which nothing has been asked yet. */
const usualScreeners = [
  /^age(?:-\d+)?$/,
  /^(?:sex|gender)$/,
  /^(?:current-)?country/,
  /^first-language$/,
  /^employment/,
  /education/,
  /^handedness$/,
  /^household-income$/,
];

const mostUsedShown = 8;

/** The questions that have answers, the usual screeners first. The rows of grids come last. */
export function screeners(filters: readonly FilterSummary[], grids: Grids): FilterSummary[] {
  const rank = ({ filterId }: FilterSummary): number => {
    const index = usualScreeners.findIndex((pattern) => pattern.test(filterId));
    return index >= 0 ? index : usualScreeners.length + Number(grids.has(filterId));
  };
  return filters
    .filter(({ filterId, builtIn, hasAnswers }) => hasAnswers && !builtIn && filterId !== "date-of-birth")
    .sort((a, b) => rank(a) - rank(b));
}

export function mostUsed(filters: readonly FilterSummary[], grids: Grids): FilterSummary[] {
  return screeners(filters, grids)
    .sort((a, b) => (b.uses ?? 0) - (a.uses ?? 0))
    .slice(0, mostUsedShown);
}

/** The whole catalogue, for someone who has not typed anything. */
export function browse(filters: readonly FilterSummary[], grids: Grids): Section[] {
  const top = mostUsed(filters, grids);
  const byTitle = filters.toSorted((a, b) => a.title.localeCompare(b.title, "en", { numeric: true }));
  const isHistory = ({ filterId }: FilterSummary): boolean => /^(?:studies|approval)-/.test(filterId);
  const isGroup = ({ filterId }: FilterSummary): boolean => filterId.startsWith("participant-");
  const builtIn = byTitle.filter((filter) => filter.builtIn);
  const history = builtIn.filter(isHistory).sort((a, b) => historyRank(a) - historyRank(b));
  // A grid is listed whole, even if one of its rows is among the most used.
  const questions = byTitle.filter(
    (filter) => !filter.builtIn && (grids.has(filter.filterId) || !top.includes(filter)),
  );
  const answered = questions.filter(({ hasAnswers }) => hasAnswers);
  return [
    { heading: "Most used", filters: top },
    { heading: "Study history", filters: history },
    { heading: "Groups and lists", filters: builtIn.filter(isGroup) },
    { heading: "Activity", filters: builtIn.filter((filter) => !isHistory(filter) && !isGroup(filter)) },
    { heading: "Other questions", filters: answered.filter(({ filterId }) => !grids.has(filterId)) },
    ...gatherGrids(answered, grids).filter(({ isGrid }) => isGrid),
    { heading: "No answers yet", filters: questions.filter(({ hasAnswers }) => !hasAnswers) },
  ].filter((section) => section.filters.length > 0);
}

function historyRank({ filterId }: FilterSummary): number {
  const first = ["studies-started", "studies-completed"].indexOf(filterId);
  return first >= 0 ? first : isList(filterId) ? 2 : 3;
}

/** Keeps the order, except that the rows of a grid join the first of them. Other sections have no heading. */
export function gatherGrids(filters: readonly FilterSummary[], grids: Grids): Section[] {
  const sections: (Section & { filters: FilterSummary[] })[] = [];
  for (const filter of filters) {
    const heading = grids.get(filter.filterId)?.question ?? "";
    const home = heading ? sections.find((section) => section.heading === heading) : sections.at(-1);
    if (home?.heading === heading) home.filters.push(filter);
    else sections.push({ heading, filters: [filter], isGrid: heading !== "" });
  }
  return sections;
}
