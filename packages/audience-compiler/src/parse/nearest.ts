import { distance } from "fastest-levenshtein";

/** Only so much of a text is compared, which bounds the work on long answers. */
const comparedLength = 64;

/** The candidates most like a mistaken text, best first. */
export function nearest(text: string, candidates: Iterable<string>, count = 3): string[] {
  const wanted = text.slice(0, comparedLength).toLowerCase();
  const scored = [...candidates].map((candidate) => {
    const lower = candidate.toLowerCase();
    const start = lower.slice(0, comparedLength);
    const unlikeness = distance(wanted, start) / Math.max(wanted.length, start.length);
    return { candidate, score: unlikeness - (lower.includes(wanted) ? 1 : 0) };
  });
  return scored
    .sort((a, b) => a.score - b.score)
    .slice(0, count)
    .map(({ candidate }) => candidate);
}
