import { type Audience, audienceJsonSchema, type Explanation, explanationJsonSchema } from "@eligo/audience-compiler";
import { z } from "zod";

// The parts that several replies share.

/** The compiler reads and writes these trees without zod, so it supplies their JSON schemas. */
export const treeSchemas = { Audience: audienceJsonSchema, Explanation: explanationJsonSchema };

export const audienceTree = z.custom<Audience>().meta({ $ref: "#/components/schemas/Audience" });

export const explanationTree = z.custom<Explanation>().meta({ $ref: "#/components/schemas/Explanation" });

export const whole = z.number().meta({ type: "integer" });

export const shownCount = whole.nullable().describe("Null only for a researcher key, when it is too small to show.");

export const suppressed = z.literal(true).optional().describe("Present when a figure is too small to show.");

export const full = z
  .literal(true)
  .optional()
  .describe("Present when the number taken is too small to show, and no place is free.");

export const responseValue = z.union([z.string(), z.number(), z.boolean()]);

export const instant = z.string().describe("ISO 8601, in UTC.");

export const liveEngine = z.enum(["bitmap", "sql"]).describe("The engine that produced the answer.");

export const paged = z.object({
  next: z.string().nullable().describe("The cursor of the next page. It is null on the last page."),
});

export type Paged = z.output<typeof paged>;

export const workspace = z.string().nullable().describe("The workspace of the key that first wrote it.");
