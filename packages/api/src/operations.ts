import { z } from "zod";
import { instant, whole } from "./fields.ts";

export const accessReply = z
  .object({
    scope: z.enum(["admin", "ingest", "researcher"]),
    open: z.boolean().describe("True while the service has no keys."),
    workspace: z.string().optional().describe("The workspace that the key is limited to."),
  })
  .meta({ id: "Access" });

export const statusReply = z.object({ status: z.enum(["ok", "ready"]) }).meta({ id: "Status" });

export const openApiReply = z.looseObject({ openapi: z.string() });

export const projectionReply = z
  .object({
    backlog: z.object({
      events: whole.describe("Events that are stored and not yet projected."),
      seconds: z.number().describe("The age of the oldest of them."),
    }),
    stuck: z.boolean().describe("Whether a write to the read model has been running for five seconds or more."),
    transactionSeconds: z.number().describe("How long the oldest such write has been running; 0 if there is none."),
    setAside: z.object({
      total: whole,
      streams: z.array(
        z.object({
          stream: z.string(),
          participantId: z.string().optional(),
          error: z.string(),
          attempts: whole,
          since: instant,
          retryAt: instant,
        }),
      ),
    }),
  })
  .meta({ id: "Projection" });

export type Access = z.output<typeof accessReply>;
