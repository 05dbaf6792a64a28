import type { FilterSummary } from "@eligo/client";

type Titled = Pick<FilterSummary, "filterId" | "title" | "hasAnswers">;

/** One row of a question that several filters share, as in "How do you view these characters? - Yoda". */
export interface GridRow {
  readonly question: string;
  readonly row: string;
}

const longestTitle = 56;
const longestGridQuestion = 36;

/** The ways in which survey tools write a question and a row, the surest first. */
const gridTitles = [/^(.+?) ?\[(.+)\]$/, /^(.*?[?.:)]) [-–—] (.+)$/, /^(.+?) [-–—] (.+)$/];

/** The filters that are rows of a grid, by their ids. */
export function gridRows(filters: readonly Titled[]): Map<string, GridRow> {
  const byQuestion = new Map<string, [filterId: string, row: string][]>();
  for (const { filterId, title } of filters) {
    const [, question, row] = gridTitles.map((pattern) => pattern.exec(title)).find(Boolean) ?? [];
    if (question && row) byQuestion.set(question, [...(byQuestion.get(question) ?? []), [filterId, row]]);
  }
  const grids = [...byQuestion].filter(([, rows]) => rows.length > 1);
  return new Map(
    grids.flatMap(([question, rows]) => {
      const heading = sharedHeading(rows.map(([, row]) => row));
      return rows.map(([filterId, row]) => [filterId, { question, row: row.slice(heading.length) }] as const);
    }),
  );
}

/** What every row begins with, up to a colon: the "Star Wars: " of "Star Wars: Episode I". */
function sharedHeading(rows: readonly string[]): string {
  const heading = /^.+?: (?=\S)/.exec(rows[0] ?? "")?.[0] ?? "";
  return rows.every((row) => row.startsWith(heading)) ? heading : "";
}

/** A title for each filter that fits on a line and tells it from the others. A grid's row comes before its question. */
export function shortTitles(filters: readonly Titled[], grids: ReadonlyMap<string, GridRow>): Map<string, string> {
  const plain = filters.filter(({ filterId }) => !grids.has(filterId));
  const titles = shortenApart(
    plain.map(({ title }) => title),
    longestTitle,
  );
  const questions = shortenApart(
    [...grids.values()].map(({ question }) => question),
    longestGridQuestion,
  );
  const shortened = filters.map((filter) => {
    const grid = grids.get(filter.filterId);
    return {
      ...filter,
      title: grid ? `${grid.row} (${questions.get(grid.question)})` : (titles.get(filter.title) as string),
    };
  });

  // Only the id tells apart two filters of one title. One without answers is not offered, so it is no rival.
  const answered = tally(shortened.filter(({ hasAnswers }) => hasAnswers).map(({ title }) => title));
  return new Map(
    shortened.map(({ filterId, title }) => {
      const needsId = (answered.get(title) ?? 0) > 1 && filterId !== title.toLowerCase();
      return [filterId, needsId ? `${title} (${filterId})` : title];
    }),
  );
}

/** Cuts long texts so that each keeps the words in which it differs from the text that is most like it. */
export function shortenApart(texts: readonly string[], most: number): Map<string, string> {
  // In sorted order, the text that shares the longest start with another is its neighbour.
  const sorted = [...new Set(texts)].sort();
  const words = sorted.map((text) => text.split(" "));
  const short = words.map((own, index) => {
    const differsAt = Math.max(wordsShared(own, words[index - 1]), wordsShared(own, words[index + 1]));
    return shortenAround(own, Math.min(differsAt, own.length - 1), most);
  });
  const uses = tally(short);
  return new Map(
    sorted.map((text, index) => [text, uses.get(short[index] as string) === 1 ? (short[index] as string) : text]),
  );
}

function wordsShared(words: readonly string[], other: readonly string[] = []): number {
  const index = words.findIndex((word, at) => word !== other[at]);
  return index < 0 ? words.length : index;
}

function shortenAround(words: readonly string[], differsAt: number, most: number): string {
  const excerpt = (from: number, to: number): string => {
    const opening = from > 2 ? `${words.slice(0, 2).join(" ")} … ` : "";
    const middle = words.slice(from > 2 ? from : 0, to).join(" ");
    // What follows a question mark is an instruction, such as "Select all that apply", and is not missed.
    const isCut = to < words.length && !middle.endsWith("?");
    return opening + (isCut ? `${middle.replace(/[,;:.]$/, "")}…` : middle);
  };
  const fits = (from: number, to: number): boolean => excerpt(from, to).length <= most;
  if (fits(0, words.length)) return excerpt(0, words.length);

  // The start is kept whole if the difference and the two words after it still fit.
  let from = fits(0, Math.min(differsAt + 3, words.length)) ? 0 : Math.max(differsAt - 1, 0);
  let to = differsAt + 1;
  while (to < words.length && !words[to - 1]?.endsWith("?") && fits(from, to + 1)) to++;
  while (from > 0 && fits(from - 1, to)) from--;
  return excerpt(from, to);
}

function tally(texts: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  return counts;
}
