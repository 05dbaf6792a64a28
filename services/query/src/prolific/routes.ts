import { type Route, route } from "@eligo/http";
import { type EligoError, type Filter, isBuiltIn, responseKey } from "@eligo/schema";
import { z } from "zod";
import type { Asker } from "../audiences/audience.ts";
import { listChoices } from "../audiences/choices.ts";
import type { Counter } from "../audiences/counter.ts";
import type { QueryContext } from "../context.ts";
import { currentFilters, describeFilter, valuesOfFilter } from "../filters/describe.ts";
import { listFilters, refuseChoice, Translation } from "./translate.ts";

/** A question without declared choices offers its responses as choices, unless it has more than this. */
const mostOfferedResponses = 200;

/** An installation is one workspace, so naming one changes nothing. */
const workspace = { workspace_id: z.string().nullish(), organisation_id: z.string().nullish() };

function formatError({ status, code, message, path, hint }: EligoError): unknown {
  const detail = [message, path?.startsWith("/filters") && `(at ${path})`, hint].filter(Boolean).join(" ");
  return { error: { status, error_code: code, title: message, detail } };
}

export function prolificRoutes(context: QueryContext, counter: Counter): Route[] {
  return [
    route({
      method: "POST",
      url: "/api/v1/eligibility-count/",
      summary: "Count participants, in the form of Prolific's API",
      answers: "`{count}`",
      access: ["researcher"],
      formatError,
      body: z.strictObject({ filters: z.array(z.unknown()), ...workspace }),
      async handle(request) {
        const translation = new Translation(context.present().catalogue, context.limits);
        const criteria = translation.group("AND", request.body.filters, "/filters");
        const { count, suppressed, engine } = await counter.count({ criteria, fresh: true }, request);
        for (const { filterId, values, path } of translation.undeclared) {
          const [unknown] = await context.givenValues.unknownAmong(filterId, values.map(responseKey));
          if (unknown !== undefined) refuseChoice(filterId, unknown, path);
        }
        request.engine = engine;
        return { count, suppressed };
      },
    }),
    route({
      method: "GET",
      url: "/api/v1/filters/",
      summary: "The catalogue, in the form of Prolific's API",
      answers: "`{results: [{filter_id, title, description, question, type, data_type, choices or min and max}]}`",
      access: ["researcher"],
      formatError,
      query: z.strictObject({ ...workspace, detailed: z.string().optional() }),
      async handle(request) {
        const results: object[] = [];
        for (const filter of currentFilters(context.present().catalogue)) {
          if (!isBuiltIn(filter.filterId) || filter.declared.dataType !== "string")
            results.push(await describe(context, filter, request));
        }
        for (const [filter_id, { title }] of listFilters) {
          results.push({
            filter_id,
            title,
            description: title,
            question: title,
            type: "select",
            data_type: "string",
            choices: {},
          });
        }
        return { results };
      },
    }),
  ];
}

async function describe(context: QueryContext, filter: Filter, asker: Asker): Promise<object> {
  const { filterId, title, description = "", dataType, choices, min = null, max = null } = describeFilter(filter);
  const named = { filter_id: filterId, title, description, question: title };
  if (dataType !== "string" && !choices)
    return { ...named, type: "range", data_type: dataType === "date" ? "date" : "float", min, max };
  const offered =
    choices?.map((choice, place) => [place, String(choice)]) ??
    (await responsesOf(context, filter, asker)).map((text) => [text, text]);
  return { ...named, type: "select", data_type: "ChoiceID", choices: Object.fromEntries(offered) };
}

async function responsesOf(context: QueryContext, filter: Filter, asker: Asker): Promise<string[]> {
  if ((await listChoices(context, filter, mostOfferedResponses + 1)).length > mostOfferedResponses) return [];
  return (await valuesOfFilter(context, filter, mostOfferedResponses, asker)).values.map(({ value }) => String(value));
}
