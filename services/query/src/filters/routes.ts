import { filterDetail, filterPage } from "@eligo/api";
import { nearestFiltersHint } from "@eligo/audience-compiler";
import { decodeCursor, encodeCursor, fewestShownTo, flagField, pageFields, type Route, route } from "@eligo/http";
import { notFound } from "@eligo/schema";
import { z } from "zod";
import type { QueryContext } from "../context.ts";
import { currentFilters, describeFilter, valuesOfFilter } from "./describe.ts";
import { matchingAnswers } from "./matching-answers.ts";
import { rankFilters } from "./rank.ts";
import { withUsage } from "./usage.ts";

export function filterRoutes(context: QueryContext): Route[] {
  return [
    route({
      method: "GET",
      url: "/v1/filters",
      summary: "The catalogue in order of id, or the best matches for a search",
      reply: filterPage,
      access: ["researcher"],
      query: z.strictObject({
        ...pageFields,
        q: z.string().max(1000).optional(),
        usage: flagField.optional().describe("Add `uses` and `hasAnswers` to each filter"),
      }),
      async handle(request) {
        const { q = "", limit = 1000, cursor, usage } = request.query;
        const all = currentFilters(context.present().catalogue);
        const isRanked = q.trim() !== "";
        const fewestShown = fewestShownTo(request.caller, context.minCount);
        const answers = isRanked && (await context.reads.quick((db) => matchingAnswers(db, all, q, fewestShown)));
        const ordered = answers ? rankFilters(all, q, answers) : all;
        const after = decodeCursor(cursor, z.string());
        const rest = isRanked
          ? ordered.slice(ordered.findIndex(({ filterId }) => filterId === after) + 1)
          : ordered.filter(({ filterId }) => filterId > (after ?? ""));
        const filters = rest.slice(0, limit).map((filter) => ({
          ...describeFilter(filter),
          ...(answers && { matchingAnswers: answers.get(filter.filterId) }),
        }));
        return {
          filters: usage ? await withUsage(context, filters, request.work) : filters,
          fewestShown,
          next: rest.length > limit ? encodeCursor(rest[limit - 1]?.filterId) : null,
        };
      },
    }),
    route({
      method: "GET",
      url: "/v1/filters/:id",
      summary: "One filter, with its values and their counts",
      reply: filterDetail,
      access: ["researcher"],
      query: z.strictObject({ limit: pageFields.limit }),
      async handle(request) {
        const { catalogue } = context.present();
        const filter = catalogue.get(request.params.id);
        if (!filter || filter.removed)
          throw notFound("filter", request.params.id, nearestFiltersHint(catalogue, request.params.id));
        return {
          ...describeFilter(filter),
          ...(await valuesOfFilter(context, filter, request.query.limit ?? 10_000, request)),
        };
      },
    }),
  ];
}
