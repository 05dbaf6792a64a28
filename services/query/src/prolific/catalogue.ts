import type { ProlificFilter } from "@eligo/api";
import { rows } from "@eligo/database";
import { type Filter, filterHash, isBuiltIn, isQuestion } from "@eligo/schema";
import { sql } from "kysely";
import type { Asker } from "../audiences/audience.ts";
import { listChoices } from "../audiences/choices.ts";
import type { QueryContext } from "../context.ts";
import { currentFilters, describeFilter, valuesOfFilter } from "../filters/describe.ts";
import { aliasesIn, listFilters } from "./names.ts";

/** A question without declared choices offers its responses as choices, unless it has more than this. */
const mostOfferedResponses = 200;

/** Every filter, in the form of Prolific's API. */
export async function prolificFilters(context: QueryContext, asker: Asker): Promise<ProlificFilter[]> {
  const { catalogue } = context.present();
  const results: ProlificFilter[] = [];
  for (const filter of currentFilters(catalogue)) {
    if (!isBuiltIn(filter.filterId) || filter.declared.dataType !== "string")
      results.push(await describe(context, filter, asker));
  }
  for (const [alias, filterId] of aliasesIn(catalogue)) {
    results.push({ ...(await describe(context, catalogue.get(filterId) as Filter, asker)), filter_id: alias });
  }
  for (const [filter_id, { title, dataType }] of listFilters) {
    results.push({
      filter_id,
      title,
      description: title,
      question: title,
      type: "select",
      data_type: dataType,
      choices: {},
    });
  }
  return results;
}

async function describe(context: QueryContext, filter: Filter, asker: Asker): Promise<ProlificFilter> {
  const { filterId, title, description = "", dataType, choices, min = null, max = null } = describeFilter(filter);
  const named = { filter_id: filterId, title, description, question: title };
  if (dataType !== "string" && !choices) {
    const data_type = dataType === "date" ? "date" : (await hasFractions(context, filter, asker)) ? "float" : "integer";
    return { ...named, type: "range", data_type, min, max };
  }
  const offered =
    choices?.map((choice, index) => [index, String(choice)]) ??
    (await responsesOf(context, filter, asker)).map((text) => [text, text]);
  return { ...named, type: "select", data_type: "ChoiceID", choices: Object.fromEntries(offered) };
}

/** Older clients fail on `float`, so only a question that needs it gets it. Prolific's own approval rate is `integer`. */
async function hasFractions({ reads }: QueryContext, { filterId, declared }: Filter, asker: Asker): Promise<boolean> {
  if ([declared.min, declared.max].some((bound) => typeof bound === "number" && !Number.isInteger(bound))) return true;
  if (!isQuestion(filterId)) return false;
  const found = await reads.snapshot("audience", asker.work, (db) =>
    rows(
      db,
      sql`select from participant_number where filter = ${filterHash(filterId)} and value <> trunc(value) order by value limit 1`,
    ),
  );
  return found.length > 0;
}

async function responsesOf(context: QueryContext, filter: Filter, asker: Asker): Promise<string[]> {
  if ((await listChoices(context, filter, mostOfferedResponses + 1)).length > mostOfferedResponses) return [];
  return (await valuesOfFilter(context, filter, mostOfferedResponses, asker)).values.map(({ value }) => String(value));
}
