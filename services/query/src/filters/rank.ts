import type { Filter, Response } from "@eligo/schema";
import { distance } from "fastest-levenshtein";

/** What researchers call the built-in filters, where their titles do not say it. */
const otherNames = new Map([
  ["studies-started", "previous past prior earlier study participation history took taken part blocklist"],
  ["studies-completed", "study finished allowlist"],
  ["participant-id", "custom allowlist blocklist"],
  ["last-active-at", "recent activity seen"],
  ["joined-at", "signed up registered"],
]);

const choiceWeight = 1.5;

/** Each word of a filter, with the weight of the best place that it stands in. */
const wordsByFilter = new WeakMap<Filter, Map<string, number>>();

/**
 * The filters that match every word of the query, or else any word, best first. Accents and typos are forgiven.
 * A filter's `answers` count like its declared choices.
 */
export function rankFilters(
  filters: readonly Filter[],
  query: string,
  answers: ReadonlyMap<string, readonly Response[]>,
): Filter[] {
  const asked = wordsOf(query).slice(0, 12);
  const scored = filters.map((filter) => {
    const answered = new Map(
      wordsOf(answers.get(filter.filterId)?.join(" ") ?? "").map((word) => [word, choiceWeight]),
    );
    const scores = asked.map((word) => Math.max(bestScore(word, weightedWords(filter)), bestScore(word, answered)));
    const name = wordsOf(titleOf(filter));
    // Of two titles that match, the one with less besides is the better.
    const closeness = filter.filterId === query.trim() ? 10 : 1 / (1 + name.length);
    return { filter, matched: scores.filter(Boolean).length, score: scores.reduce((a, b) => a + b, closeness) };
  });
  const needed = scored.some(({ matched }) => matched === asked.length) ? asked.length : 1;
  return scored
    .filter(({ matched }) => matched >= Math.max(needed, 1))
    .sort((a, b) => b.score - a.score)
    .map(({ filter }) => filter);
}

export function titleOf({ filterId, declared, inferred }: Filter): string {
  return declared.title ?? inferred.title ?? filterId;
}

function bestScore(asked: string, words: ReadonlyMap<string, number>): number {
  let best = 0;
  for (const [word, weight] of words) if (weight > best) best = Math.max(best, weight * likeness(asked, word));
  return best;
}

function likeness(asked: string, word: string): number {
  if (word === asked) return 1;
  if (word.startsWith(asked)) return 0.8;
  // Scripts without spaces have their words inside longer runs.
  if ((asked.length >= 4 || /\P{ASCII}/u.test(asked)) && word.includes(asked)) return 0.4;
  if (asked.length < 4) return 0;
  const allowed = asked.length >= 7 ? 2 : 1;
  if (word.length < asked.length - allowed) return 0;
  const start = word.slice(0, asked.length);
  if (distance(asked, word) <= allowed || isSwapOf(asked, word)) return 0.6;
  return asked.length > 4 && (distance(asked, start) <= allowed || isSwapOf(asked, start)) ? 0.3 : 0;
}

/** Two neighbours in the wrong order are one slip, though they are two edits. */
function isSwapOf(asked: string, word: string): boolean {
  let index = 0;
  while (index < asked.length && asked[index] === word[index]) index++;
  return (
    asked[index] === word[index + 1] &&
    asked[index + 1] === word[index] &&
    asked.slice(index + 2) === word.slice(index + 2)
  );
}

function weightedWords(filter: Filter): Map<string, number> {
  let words = wordsByFilter.get(filter);
  if (!words) {
    const { description = "", choices = [] } = filter.declared;
    const places = [
      [description, 1],
      [choices.join(" "), choiceWeight],
      [otherNames.get(filter.filterId) ?? "", 2],
      [filter.filterId, 3],
      [titleOf(filter), 3],
    ] as const;
    words = new Map(places.flatMap(([text, weight]) => wordsOf(text).map((word) => [word, weight] as const)));
    wordsByFilter.set(filter, words);
  }
  return words;
}

function wordsOf(text: string): string[] {
  return (
    text
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .toLowerCase()
      .match(/[\p{L}\p{N}\p{So}]{1,64}/gu) ?? []
  );
}
