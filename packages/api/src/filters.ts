import { z } from "zod";
import { group, groupTotals } from "./audiences.ts";
import { paged, responseValue, whole } from "./fields.ts";

const bound = z.union([z.number(), z.string()]).optional();

export const filterSummary = z
  .object({
    filterId: z.string(),
    title: z.string(),
    description: z.string().optional(),
    dataType: z.enum(["string", "number", "date"]),
    declared: z.boolean().describe("Whether `dataType` is declared, and so enforced."),
    builtIn: z.boolean(),
    multiple: z.boolean().optional(),
    choices: z.array(responseValue).readonly().optional(),
    strict: z.boolean().optional(),
    min: bound,
    max: bound,
    uses: whole.optional().describe("With `usage`: how often audiences named it in the last 30 days."),
    hasAnswers: z.boolean().optional().describe("With `usage`: whether anybody has a value for it."),
    matchingAnswers: z.array(responseValue).optional().describe("With `q`: up to three of its answers that match."),
  })
  .meta({ id: "FilterSummary" });

export const filterPage = paged
  .extend({
    filters: z.array(filterSummary),
    fewestShown: whole.describe("The smallest count above 0 that this key is shown, here or in any other reply."),
  })
  .meta({ id: "FilterPage" });

/** A filter that holds too many ids to count has no values and no totals. */
export const filterValues = groupTotals.partial().extend({ values: z.array(group) });

export const filterDetail = filterSummary.extend(filterValues.shape).meta({ id: "FilterDetail" });

export type FilterSummary = z.output<typeof filterSummary>;
export type FilterPage = z.output<typeof filterPage>;
export type FilterValues = z.output<typeof filterValues>;
export type FilterDetail = z.output<typeof filterDetail>;
