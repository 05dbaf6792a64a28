import { z } from "zod";
import { errorCode } from "./errors.ts";
import { suppressed, whole } from "./fields.ts";

export const prolificCount = z
  .object({ count: whole.describe("0 if it is too small to show"), suppressed })
  .meta({ id: "ProlificCount" });

const named = z.object({ filter_id: z.string(), title: z.string(), description: z.string(), question: z.string() });
const bound = z.union([z.number(), z.string()]).nullable();

const prolificFilter = z.union([
  named.extend({
    type: z.literal("select"),
    data_type: z.enum(["ChoiceID", "StudyID", "ParticipantID", "ParticipantGroupID"]),
    choices: z.record(z.string(), z.string()),
  }),
  named.extend({ type: z.literal("range"), data_type: z.enum(["integer", "float", "date"]), min: bound, max: bound }),
]);

export const prolificFilterList = z.object({ results: z.array(prolificFilter) }).meta({ id: "ProlificFilters" });

export const prolificError = z
  .object({
    error: z.object({ status: whole, error_code: whole, code: errorCode, title: z.string(), detail: z.string() }),
  })
  .meta({ id: "ProlificError" });

export type ProlificFilter = z.output<typeof prolificFilter>;
export type ProlificError = z.output<typeof prolificError>;
