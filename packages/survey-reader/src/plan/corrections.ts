import { type Catalogue, type Filter, quote, responseKey } from "@eligo/schema";
import type { Warnings } from "../warnings.ts";
import { firstColumnOf } from "./filter-ids.ts";
import { isSameQuestion } from "./names.ts";
import type { Question } from "./plan.ts";
import { holdsMarks, soleValue } from "./tick-boxes.ts";

/** The options are always obeyed. This points out those that would mix up or lose answers. */
export function warnOfCorrections(
  filterIds: ReadonlyMap<Question, string>,
  catalogue: Catalogue,
  warnings: Warnings,
): void {
  for (const [question, filterId] of filterIds) {
    const filter = catalogue.get(filterId);
    const wasGiven = question.sources.some(({ column }) => column.override.filterId === filterId);
    if (wasGiven && filter && isUnrelated(question, filter)) warnOfUnrelatedFilter(question, filter, warnings);
    warnOfSharedMarks(question, filterId, warnings);
    warnOfBoxesWithoutMarks(question, warnings);
  }
}

function isUnrelated({ title, sources }: Question, { filterId, declared, inferred }: Filter): boolean {
  const asked = title ?? sources[0]?.column.header ?? "";
  if ([filterId, declared.title, inferred.title].some((known) => known && isSameQuestion(asked, known))) return false;
  // The title of tick boxes without a question lists them, and a later wave may have them in another order.
  const listed = inferred.title?.split(", ") ?? [];
  if (sources.some(({ reading }) => listed.some((option) => option === reading.details.option))) return false;
  if (!declared.choices) return true;
  const choices = new Set(declared.choices.map(responseKey));
  const responses = sources.flatMap(({ column, reading }) =>
    [...column.profile.values.keys()].flatMap((value) => reading.read(value)),
  );
  return responses.filter((response) => choices.has(responseKey(response))).length <= responses.length / 2;
}

function warnOfUnrelatedFilter(question: Question, { filterId, declared, inferred }: Filter, warnings: Warnings): void {
  const title = declared.title ?? inferred.title;
  warnings.addFor(firstColumnOf(question), {
    one: `was given the id ${quote(filterId)}, which ${title ? `already stands for ${quote(title)}` : "is in use already"}`,
    several: "were given the ids of filters that exist already, under other titles",
    detail: quote(filterId),
    advice:
      "The file's answers replace those that people have there. For another question, change the column's filterId.",
  });
}

function warnOfSharedMarks(question: Question, filterId: string, warnings: Warnings): void {
  const marked = question.sources.filter(
    ({ column, reading }) => reading.details.option === undefined && holdsMarks(column, true),
  );
  const [first] = marked;
  if (!first || marked.length < 2) return;
  warnings.addFor(first.column, {
    one: `is one of ${marked.length} columns of marks such as Yes and No that share the id ${quote(filterId)}`,
    several: "each share an id with other columns of marks such as Yes and No",
    detail: quote(filterId),
    advice: "The filter will not show which column said Yes. To keep that, set each column's tickBox to true.",
  });
}

function warnOfBoxesWithoutMarks({ sources }: Question, warnings: Warnings): void {
  for (const { column, reading } of sources) {
    if (reading.details.option === undefined || !column.override.tickBox || soleValue(column) !== undefined) continue;
    const ticks = [...column.profile.values.keys()].filter((value) => reading.read(value).length > 0);
    if (ticks.length < 2 || holdsMarks(column, true)) continue;
    const detail = `${quote(String(ticks[0]))} and ${quote(String(ticks[1]))}`;
    warnings.addFor(column, {
      one: `was made a tick box, so different answers such as ${detail} all count as a tick`,
      several: "were made tick boxes, so their different answers all count as a tick",
      detail,
      advice: "To keep the answers apart, do not make it a tick box.",
    });
  }
}
