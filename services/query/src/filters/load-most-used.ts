import { answered, type Condition, rangeOf } from "@eligo/audience-compiler";
import type { Work } from "@eligo/background";
import { readFilterUsage } from "@eligo/database";
import { apparentType, type Filter, isQuestion } from "@eligo/schema";
import { listChoices } from "../audiences/choices.ts";
import type { MemoryBudget } from "../bitmaps/memory/budget.ts";
import type { QueryContext } from "../context.ts";

/** A question with more responses than this is free text, of which an audience names only a few. */
const mostChoices = 300;

/**
 * Loads the questions that audiences named most, until half of the budget is used, so that a researcher's first clicks after
 * a restart find them in memory.
 */
export async function loadMostUsed(context: QueryContext, budget: MemoryBudget, work: Work): Promise<void> {
  for (const { filterId } of await context.reads.quick(readFilterUsage)) {
    const filter = context.catalogue.filters.get(filterId);
    if (!filter || filter.removed || !isQuestion(filterId)) continue;
    await work.pause();
    if (budget.usedBytes >= budget.maxBytes / 2) return;
    const bitmaps = await context.engines.plan("bitmap", await needsOf(context, filter), work);
    await bitmaps?.run(work, async () => true);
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
