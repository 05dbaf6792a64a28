import type { FilterSummary } from "@eligo/client";

type Titled = Pick<FilterSummary, "filterId" | "title" | "hasAnswers">;

/** One row of a question that several filters share, as in "How do you view these characters? - Yoda". */
export interface GridRow {
  readonly question: string;
  readonly row: string;
}

const longestTitle = 90;
const longestGridQuestion = 36;

/** The ways in which survey tools write a question and a row, the surest first. */
const gridTitles = [/^(.+?) ?\[(.+)\]$/, /^(.*?[?.:)]) [-–—] (.+)$/, /^(.+?) [-–—] (.+)$/];

/** A closing "Please select all that apply." */
const instruction = /(?<=[?.]) \(?(?:please )?(?:select|tick|check|choose|mark) (?:all|one|any|as many|up to)\b[^?]*$/i;

/** The filters that are rows of a grid, by their ids. */
export function gridRows(filters: readonly Titled[]): Map<string, GridRow> {
  const byQuestion = new Map<string, [filterId: string, row: string][]>();
  for (const { filterId, title } of filters) {
    const split = splitTitle(title);
    if (split) byQuestion.set(split.question, [...(byQuestion.get(split.question) ?? []), [filterId, split.row]]);
  }
  const grids = [...byQuestion].filter(([, rows]) => rows.length > 1);
  return new Map(
    grids.flatMap(([question, rows]) => {
      const heading = sharedHeading(rows.map(([, row]) => row));
      return rows.map(([filterId, row]) => [filterId, { question, row: row.slice(heading.length) }] as const);
    }),
  );
}

function splitTitle(title: string): GridRow | undefined {
  const [, question, row] = gridTitles.map((pattern) => pattern.exec(title)).find(Boolean) ?? [];
  return question && row ? { question, row } : undefined;
}

/** What every row begins with, up to a colon: the "Star Wars: " of "Star Wars: Episode I". */
function sharedHeading(rows: readonly string[]): string {
  const heading = /^.+?: (?=\S)/.exec(rows[0] ?? "")?.[0] ?? "";
  return rows.every((row) => row.startsWith(heading)) ? heading : "";
}

/** A short title for each filter that tells it from the others. A grid's row comes before its question. */
export function shortTitles(filters: readonly Titled[], grids: ReadonlyMap<string, GridRow>): Map<string, string> {
  const plain = new Set(filters.filter(({ filterId }) => !grids.has(filterId)).map(({ title }) => title));
  // The box for "Other" repeats its question, and must not decide how that question is cut.
  const asFollowUp = (title: string): GridRow | undefined => {
    const split = splitTitle(title);
    return split && plain.has(split.question) && !splitTitle(split.question) ? split : undefined;
  };
  const shortQuestion = shortener(
    [...plain].filter((title) => !asFollowUp(title)),
    longestTitle,
  );
  const shortGridQuestion = shortener(
    [...grids.values()].map(({ question }) => question),
    longestGridQuestion,
  );
  const shortTitle = ({ filterId, title }: Titled): string => {
    const grid = grids.get(filterId);
    if (grid) return `${grid.row} (${shortGridQuestion(grid.question)})`;
    const followUp = asFollowUp(title);
    return followUp ? `${shortQuestion(followUp.question)} - ${followUp.row}` : shortQuestion(title);
  };
  const shortened = filters.map((filter) => ({ ...filter, title: shortTitle(filter) }));

  // Only the id tells apart two filters of one title. One without answers is not offered, so it is no rival.
  const answered = tally(shortened.filter(({ hasAnswers }) => hasAnswers).map(({ title }) => title));
  return new Map(
    shortened.map(({ filterId, title }) => {
      const needsId = (answered.get(title) ?? 0) > 1 && filterId !== title.toLowerCase();
      return [filterId, needsId ? `${title} (${filterId})` : title];
    }),
  );
}

function shortener(questions: readonly string[], most: number): (question: string) => string {
  const bare = (question: string): string => question.replace(instruction, "");
  const short = shortenApart(questions.map(bare), most);
  return (question) => short.get(bare(question)) ?? question;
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
    return opening + (to < words.length ? `${middle.replace(/[,;:.]$/, "")}…` : middle);
  };
  const fits = (from: number, to: number): boolean => excerpt(from, to).length <= most;
  if (fits(0, words.length)) return excerpt(0, words.length);

  // The start is kept whole if the difference and the two words after it still fit.
  let from = fits(0, Math.min(differsAt + 3, words.length)) ? 0 : Math.max(differsAt - 1, 0);
  let to = differsAt + 1;
  while (to < words.length && fits(from, to + 1)) to++;
  while (from > 0 && fits(from - 1, to)) from--;
  return excerpt(from, to);
}

function tally(texts: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  return counts;
}
