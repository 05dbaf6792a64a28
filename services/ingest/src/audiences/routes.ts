import { deletionReply, writtenAudience } from "@eligo/api";
import { loadCriterion, shownAudience } from "@eligo/eligibility";
import { criteriaField, etag, nameField, Reply, type Request, type Route, route } from "@eligo/http";
import { z } from "zod";
import type { IngestContext } from "../context.ts";
import { warningsFor } from "./criteria.ts";
import { type AudienceTarget, deleteAudience, saveAudience } from "./save.ts";

function targetOf({ params, caller, headers }: Request<{ id: string }>): AudienceTarget {
  return { audienceId: params.id, caller, preconditions: headers };
}

export function savedAudienceRoutes(context: IngestContext): Route[] {
  return [
    route({
      method: "PUT",
      url: "/v1/audiences/:id",
      summary: "Save a new version of an audience",
      reply: writtenAudience,
      statuses: { 200: "The saved audience once it is live, with its version as the ETag" },
      access: ["researcher"],
      body: z.strictObject({ name: nameField, criteria: criteriaField }),
      async handle(request) {
        const saved = await saveAudience(context, targetOf(request), request.body);
        const criterion = await loadCriterion(context.db, saved.criteria);
        const warnings = await warningsFor(context, [criterion], request.caller);
        return new Reply(200, { ...shownAudience(saved), warnings }, etag(saved.version));
      },
    }),
    route({
      method: "DELETE",
      url: "/v1/audiences/:id",
      summary: "Hide a saved audience; whatever already names it keeps working",
      reply: deletionReply,
      access: ["researcher"],
      async handle(request) {
        const version = await deleteAudience(context, targetOf(request));
        return { id: request.params.id, version, deleted: true as const };
      },
    }),
  ];
}
