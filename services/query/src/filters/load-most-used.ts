import { answered, type Condition, rangeOf } from "@eligo/audience-compiler";
import { readFilterUsage } from "@eligo/database";
import { apparentType, type Filter, isQuestion } from "@eligo/schema";
import { listChoices } from "../audiences/choices.ts";
import type { BitmapIndex } from "../bitmaps/bitmap-index.ts";
import type { QueryContext } from "../context.ts";

/** A question with more responses than this is free text, of which an audience names only a few. */
const mostChoices = 300;

/**
 * Loads the questions that audiences named most, until the index holds `bytes`, so that a researcher's first clicks after
 * a restart find them in memory.
 */
export async function loadMostUsed(
  context: QueryContext,
  index: BitmapIndex,
  bytes: number,
  signal: AbortSignal,
): Promise<void> {
  for (const { filterId } of await context.reads.quick(readFilterUsage)) {
    const filter = context.catalogue.filters.get(filterId);
    if (!filter || filter.removed || !isQuestion(filterId)) continue;
    await index.giveWay();
    if (signal.aborted || index.bytes >= bytes) return;
    const bitmaps = await context.engines.planBitmaps(await needsOf(context, filter), { signal });
    await bitmaps?.run(async () => true);
  }
}

async function needsOf(context: QueryContext, filter: Filter): Promise<Condition[]> {
  const { today } = context.present();
  const hasAnswer = answered(filter.filterId, today);
  const type = apparentType(filter) ?? "string";
  if (type !== "string") return [hasAnswer, rangeOf(filter.filterId, type, -Infinity, Infinity, today)];
  const choices = await listChoices(context, filter, mostChoices + 1);
  return choices.length > mostChoices ? [hasAnswer] : [hasAnswer, ...choices.map(({ condition }) => condition)];
}
