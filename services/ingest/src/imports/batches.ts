import { chunksBySize } from "@eligo/schema";
import type { SurveyRow } from "@eligo/survey-reader";

/** Projecting takes memory for each response, so a batch is bounded by its responses and their text, not just rows. */
const batchWeight = 35_000;
const rowWeight = 20;
const charactersPerWeight = 200;

export async function* batches(parts: AsyncIterable<SurveyRow[]>): AsyncGenerator<SurveyRow[]> {
  let unfilled: SurveyRow[] = [];
  for await (const rows of parts) {
    const filled = [...chunksBySize([...unfilled, ...rows], batchWeight, weightOf)];
    unfilled = filled.pop() ?? [];
    yield* filled;
  }
  if (unfilled.length > 0) yield unfilled;
}

function weightOf({ answers, lists = {}, listPieces = [lists] }: SurveyRow): number {
  let weight = rowWeight;
  const add = (values: readonly unknown[]): void => {
    for (const value of values) weight += 1 + (typeof value === "string" ? value.length / charactersPerWeight : 0);
  };
  for (const [, responses] of answers) add(responses);
  for (const piece of listPieces) Object.values(piece).forEach(add);
  return weight;
}
