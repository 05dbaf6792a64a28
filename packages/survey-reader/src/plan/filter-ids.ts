import {
  breachOf,
  type Catalogue,
  type Filter,
  idRule,
  isBuiltIn,
  isId,
  isList,
  isPermanent,
  measure,
  quote,
  type Response,
} from "@eligo/schema";
import type { Column } from "../columns/column.ts";
import { invalidFile, invalidOption } from "../faults.ts";
import { label, type Warnings } from "../warnings.ts";
import { isSameQuestion } from "./names.ts";
import type { Plan, Question, Source } from "./plan.ts";

/** For each filter that a question's answers do not fit, the rule that they break and where. */
export type Misfits = ReadonlyMap<Question, ReadonlyMap<string, string>>;

/** The filters that a question might land on and that could refuse its answers. */
export function filtersToFit({ wantedId }: Question, catalogue: Catalogue): Filter[] {
  if (isList(wantedId)) return [];
  const isCandidate = (id: string): boolean => id.startsWith(wantedId) && /^(?:-\d+)?$/.test(id.slice(wantedId.length));
  return [...catalogue.values()].filter(
    ({ filterId, declared }) => isCandidate(filterId) && Object.keys(declared).length > 0,
  );
}

export function isOdd({ dataType }: Question, response: Response): boolean {
  return dataType !== "string" && measure(response, dataType) === undefined;
}

/** A few words among ages do not cost the whole column its filter: it is those cells that are left out. */
export function dropsOddCells(question: Question, filter: Filter | undefined): boolean {
  return question.dataType !== "string" && filter?.declared.dataType === question.dataType;
}

export function ruleBroken(question: Question, filter: Filter, responses: readonly Response[]): string | undefined {
  const kept = dropsOddCells(question, filter) ? responses.filter((response) => !isOdd(question, response)) : responses;
  return breachOf(filter.declared, kept)?.rule;
}

/**
 * Gives each question the first of `id`, `id-2`, `id-3`, … that it can have. What an import adds to the catalogue is
 * never an obstacle to the question that added it, so the same file gets the same ids again.
 */
export function assignFilterIds(
  plan: Plan,
  catalogue: Catalogue,
  misfits: Misfits,
  warnings: Warnings,
): Map<Question, string> {
  const assigned = new Map<Question, string>();
  const taken = new Set<string>();
  const obstacle = (question: Question, id: string): string | undefined => {
    const filter = catalogue.get(id);
    if (taken.has(id)) return "belongs to another column";
    if (isBuiltIn(id)) return plan.origin !== "survey" && isList(id) ? undefined : "is a built-in filter";
    if (filter?.removed) return "was removed";
    if (filter && asksSomethingElse(question, filter))
      return `already stands for ${quote(filter.inferred.title ?? "")}`;
    return misfits.get(question)?.get(id);
  };
  const assign = (question: Question, id: string): void => {
    if (!isId(id)) throw invalidFile(`${labelOf(question)} cannot have the filter id ${quote(id)}: ${idRule}.`);
    assigned.set(question, id);
    taken.add(id);
  };

  // Every wanted id is handed out before any second choice, which could otherwise take it.
  for (const question of plan.questions.toSorted((a, b) => Number(b.named) - Number(a.named))) {
    if (plan.origin === "survey" && question.named && isBuiltIn(question.wantedId)) {
      throw invalidOption("columns", `${quote(question.wantedId)} is a built-in filter, which cannot be answered.`);
    }
    if (!obstacle(question, question.wantedId)) assign(question, question.wantedId);
  }
  const lastNumbers = new Map<string, number>();
  for (const question of plan.questions.filter((question) => !assigned.has(question))) {
    const { wantedId } = question;
    let number = lastNumbers.get(wantedId) ?? 2;
    while (taken.has(`${wantedId}-${number}`)) lastNumbers.set(wantedId, ++number);
    while (obstacle(question, `${wantedId}-${number}`)) number++;
    assign(question, `${wantedId}-${number}`);
    const given = quote(`${wantedId}-${number}`);
    warnings.addFor(firstColumnOf(question), {
      one: `became ${given}, because ${quote(wantedId)} ${obstacle(question, wantedId)}`,
      several: "got a number after their filter id, because the plain id is taken or does not fit their answers",
      detail: given,
      advice: "To choose an id, set the column's filterId.",
    });
  }
  return assigned;
}

export function firstColumnOf({ sources }: Question): Column {
  return (sources[0] as Source).column;
}

export function labelOf(question: Question): string {
  return label(firstColumnOf(question));
}

/** Shortening can give two questions one id, and their answers must not mix. */
function asksSomethingElse({ title, named, wantedId }: Question, { filterId, inferred }: Filter): boolean {
  if (named || !title || !inferred.title || title === wantedId || isPermanent(filterId)) return false;
  return !isSameQuestion(title, inferred.title);
}
