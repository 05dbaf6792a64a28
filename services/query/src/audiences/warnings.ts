import { type Condition, everybody, type Leaf, nearest } from "@eligo/audience-compiler";
import { type Filter, formatDay, isQuestion, quote, responseKey } from "@eligo/schema";
import type { QueryContext } from "../context.ts";
import type { Audience } from "./audience.ts";
import { listChoices } from "./choices.ts";

/** A long list is checked only this far, and no more warnings than this are worded. */
const mostChecked = 1000;
const mostWorded = 10;

type ValueLeaf = Extract<Leaf, { kind: "responses" | "values" }>;

export function windowWarning(days: number | null): string {
  return `Some participants match, but none was active in the last ${days} days. Send "activeWithinDays": null to include them.`;
}

/** One warning for each selected value that nobody gave. */
export async function valueWarnings(context: QueryContext, audience: Audience): Promise<string[]> {
  const warnings: string[] = [];
  let checked = 0;
  for (const leaf of audience.leaves) {
    if ((leaf.kind !== "responses" && leaf.kind !== "values") || !isQuestion(leaf.filterId)) continue;
    const doubtful: (string | number)[] = [];
    for (const value of leaf.kind === "responses" ? leaf.keys : leaf.values) {
      if (checked + doubtful.length >= mostChecked) break;
      if (!context.givenValues.isKnown(leaf.filterId, value)) doubtful.push(value);
    }
    if (doubtful.length === 0) continue;
    checked += doubtful.length + 20;
    const unknown = await context.givenValues.unknownAmong(
      leaf.filterId,
      doubtful,
      leaf.kind === "values" ? leaf.scale : undefined,
    );
    for (const value of unknown) {
      if (warnings.length === mostWorded) return [...warnings, "More values match nobody."];
      warnings.push(await wordWarning(context, audience, leaf, value));
    }
  }
  return warnings;
}

async function wordWarning(
  context: QueryContext,
  audience: Audience,
  leaf: ValueLeaf,
  value: string | number,
): Promise<string> {
  const nobody = (text: string): string => `Nobody answered ${quote(leaf.filterId)} with ${quote(text)}.`;
  if (typeof value === "number")
    return nobody(leaf.kind === "values" && leaf.scale === "date" ? formatDay(value) : String(value));
  const written = audience.spellingOf(leaf.filterId, value);
  const filter = audience.catalogue.get(leaf.filterId) as Filter;
  const near = nearest(
    value,
    (await showableChoices(context, audience, filter)).filter((choice) => responseKey(choice) !== value),
  );
  return near.length === 0
    ? nobody(written)
    : `${nobody(written)} The nearest choices are ${near.map(quote).join(", ")}.`;
}

/** The declared choices, or else the given responses that this caller may see. */
async function showableChoices(context: QueryContext, { disclosure }: Audience, filter: Filter): Promise<string[]> {
  if (filter.declared.choices) return filter.declared.choices.map(String);
  const choices = await listChoices(context, filter, 500);
  const conditions: Condition[] = choices.map(({ condition }) => condition);
  if (!disclosure.isRestricted) return choices.map(({ value }) => String(value));
  const counts = await context.engines.read("auto", conditions, {}, (view) => view.countEach(everybody, conditions));
  return choices
    .filter((_, place) => counts[place] && !disclosure.hides(counts[place]))
    .map(({ value }) => String(value));
}
