import { z } from "zod";
import { instant, paged, responseValue, whole } from "./fields.ts";

export const participantData = z
  .record(z.string(), z.array(responseValue).readonly())
  .describe("The values of each answered filter, by the filter's id.");

export const participantDocument = z
  .object({ id: z.string(), version: whole, banned: z.boolean(), data: participantData })
  .meta({ id: "ParticipantDocument" });

export const participantStatus = z
  .object({
    id: z.string(),
    status: z
      .enum(["present", "deleted", "undone", "erasing", "erased", "unknown"])
      .describe("`undone`: only imports that are undone knew them. `erasing`: an erasure has begun and not ended."),
  })
  .meta({ id: "ParticipantStatus" });

export const lookupReply = z
  .object({ participants: z.array(participantDocument), missing: z.array(z.string()) })
  .meta({ id: "Lookup" });

export const historyEvent = z
  .looseObject({
    version: whole,
    type: z.string(),
    id: z.string().optional(),
    occurredAt: instant,
    recordedAt: instant,
  })
  .meta({ id: "HistoryEvent", description: "It also has the fields of its type." });

export const historyPage = paged.extend({ events: z.array(historyEvent) }).meta({ id: "HistoryPage" });

export const deletionReply = z
  .object({ id: z.string(), version: whole, deleted: z.literal(true) })
  .meta({ id: "Deletion" });

export const erasureReply = z.object({ erased: z.boolean() }).meta({ id: "Erasure" });

export const tokenReply = z.object({ token: z.string(), expiresAt: instant }).meta({ id: "Token" });

export const receipt = z
  .object({
    accepted: whole,
    duplicates: whole,
    dropped: whole.optional().describe("Events of erased participants, which are not stored."),
  })
  .meta({ id: "Receipt" });

export type ParticipantDocument = z.output<typeof participantDocument>;
export type ParticipantStatus = z.output<typeof participantStatus>;
export type Lookup = z.output<typeof lookupReply>;
export type HistoryEvent = z.output<typeof historyEvent>;
export type HistoryPage = z.output<typeof historyPage>;
export type Token = z.output<typeof tokenReply>;
export type Receipt = z.output<typeof receipt>;
