import { z } from "zod";
import { audienceTree, full, shownCount, suppressed, whole } from "./fields.ts";

export const cellSize = whole.describe("How many places the cell has: its `places`, or its share by `weight`.");

const cell = z.object({
  id: z.string(),
  name: z.string().optional(),
  criteria: audienceTree,
  places: whole.optional(),
  weight: z.number().optional(),
  size: cellSize,
});

export const quota = z
  .object({ id: z.string(), name: z.string().optional(), cells: z.array(cell) })
  .meta({ id: "Quota" });

export const quotaWithPlaces = quota
  .extend({
    cells: z.array(cell.extend({ taken: shownCount, suppressed, full })),
    outside: shownCount.describe("How many hold a place of the study, but none of this quota's cells."),
    suppressed,
  })
  .meta({ id: "QuotaWithPlaces" });

export const quotaVerdict = z
  .object({
    id: z.string(),
    name: z.string().optional().describe("As it was at the moment asked about, like the names of its cells."),
    reason: z.enum(["no_quota_cell", "quota_full"]).nullable().describe("Null if a cell has room for them."),
    cells: z
      .array(z.object({ id: z.string(), name: z.string().optional(), size: cellSize, taken: whole }))
      .describe("The cells that the participant matches."),
  })
  .meta({ id: "QuotaVerdict" });

export const takenCells = z.record(z.string(), z.string()).describe("The id of a cell, by the id of its quota.");

export type Quota = z.output<typeof quota>;
export type QuotaWithPlaces = z.output<typeof quotaWithPlaces>;
export type QuotaVerdict = z.output<typeof quotaVerdict>;
