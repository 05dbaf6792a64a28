import { prolificCount, prolificFilterList } from "@eligo/api";
import { type Route, route } from "@eligo/http";
import { responseHash, responseKey } from "@eligo/schema";
import { sql } from "kysely";
import { z } from "zod";
import type { Counter } from "../audiences/counter.ts";
import type { QueryContext } from "../context.ts";
import { prolificFilters } from "./catalogue.ts";
import { refuseChoice, Translation } from "./translate.ts";

/** Every workspace has the same panel, so naming one changes nothing. */
const workspace = { workspace_id: z.string().nullish(), organisation_id: z.string().nullish() };

export function prolificRoutes(context: QueryContext, counter: Counter): Route[] {
  return [
    route({
      method: "POST",
      url: "/api/v1/eligibility-count/",
      summary: "Count participants, in the form of Prolific's API",
      reply: prolificCount,
      access: ["researcher"],
      errors: "prolific",
      body: z.strictObject({
        filters: z.array(z.unknown()),
        study_type: z.string().nullish().describe("Ignored, since it changes no count"),
        ...workspace,
      }),
      async handle(request) {
        const translation = new Translation(context.present().catalogue, context.limits);
        const criteria = translation.group("AND", request.body.filters, "/filters");
        const { count, suppressed, engine } = await counter.count({ criteria, fresh: true }, request);
        for (const selection of translation.undeclared) await refuseUnknownChoices(context, selection);
        request.engine = engine;
        return { count: count ?? 0, suppressed };
      },
    }),
    route({
      method: "GET",
      url: "/api/v1/filters/",
      summary: "The catalogue, in the form of Prolific's API",
      reply: prolificFilterList,
      access: ["researcher"],
      errors: "prolific",
      query: z.strictObject({
        ...workspace,
        detailed: z.string().optional(),
        distributable: z.string().optional().describe("Ignored, since any filter can make a quota"),
        filter_tag: z
          .union([z.string(), z.array(z.string())])
          .optional()
          .describe("Ignored, since filters have no tags"),
      }),
      handle: async (request) => ({ results: await prolificFilters(context, request) }),
    }),
  ];
}

/** Otherwise a script's `"0"` would count nobody, silently. A response that was once given stays a choice id. */
async function refuseUnknownChoices(
  { heldValues, reads }: QueryContext,
  { filterId, values, path }: Translation["undeclared"][number],
): Promise<void> {
  const doubtful = values.map(responseKey).filter((key) => !heldValues.isKnown(filterId, undefined, key));
  if (doubtful.length === 0) return;
  const hashes = doubtful.map((key) => responseHash(filterId, key));
  const given = await reads.quick((db) =>
    db.selectFrom("response_dictionary").select("key").where(sql<boolean>`hash = any(${hashes})`).execute(),
  );
  const givenKeys = new Set(given.map(({ key }) => key));
  const unknown = doubtful.find((key) => !givenKeys.has(key));
  if (unknown !== undefined) refuseChoice(filterId, unknown, path);
}
