import type { TextLeaf } from "../normalise/condition.ts";
import type { Parameters } from "./parameters.ts";

/** Low enough for one wrong letter in a five-letter word. */
const fuzzyThreshold = 0.45;

/** Whether the response key in the column `key` matches. Postgres alone decides this, for every back end. */
export function textMatchSql({ query, mode }: TextLeaf, parameters: Parameters): string {
  if (mode === "contains") return `key like ${parameters.bind(`%${query.replace(/[\\%_]/g, "\\$&")}%`, "text")}`;
  const text = parameters.bind(query, "text");
  if (mode === "fuzzy") return `word_similarity(${text}, key) >= ${fuzzyThreshold}`;
  const matchesIn = (language: string): string =>
    `to_tsvector('${language}', key) @@ plainto_tsquery('${language}', ${text})`;
  // A query of stop words alone, such as "no", has no stems, and is matched word for word.
  return `(${matchesIn("english")} or numnode(plainto_tsquery('english', ${text})) = 0 and ${matchesIn("simple")})`;
}
