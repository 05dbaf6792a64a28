import { z } from "zod";
import { audienceTree, instant, paged, whole, workspace } from "./fields.ts";

export const savedAudience = z
  .object({
    id: z.string(),
    version: whole,
    name: z.string().nullable(),
    criteria: audienceTree,
    workspace,
    updatedAt: instant,
    deleted: z.literal(true).optional().describe("With `includeDeleted`: present when the audience is deleted."),
    suppressed: z
      .literal(true)
      .optional()
      .describe(
        "Present when it lists participants that this key may not see. `criteria` then only names this version.",
      ),
  })
  .meta({ id: "SavedAudience" });

export const writtenAudience = savedAudience
  .extend({ warnings: z.array(z.string()).describe("The values in the criteria that nobody holds.") })
  .meta({ id: "WrittenAudience" });

export const savedAudiencePage = paged.extend({ audiences: z.array(savedAudience) }).meta({ id: "SavedAudiencePage" });

export type SavedAudience = z.output<typeof savedAudience>;
export type WrittenAudience = z.output<typeof writtenAudience>;
export type SavedAudiencePage = z.output<typeof savedAudiencePage>;
