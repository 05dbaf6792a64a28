import { admissionReply } from "@eligo/api";
import { Reply, type Route, requireSelf, route } from "@eligo/http";
import { idField } from "@eligo/schema";
import { z } from "zod";
import type { IngestContext } from "../context.ts";
import { Admissions } from "./admit.ts";

export function admissionRoute(context: IngestContext): Route {
  const admissions = new Admissions(context);
  return route({
    method: "POST",
    url: "/v1/studies/:id/admissions",
    summary: "Check a participant and record their start, as one step",
    reply: admissionReply,
    statuses: { 200: "They were admitted before, and still hold the place", 201: "They are admitted" },
    access: ["participant"],
    body: z.strictObject({ participantId: idField }),
    async handle({ params, body: { participantId }, caller }) {
      requireSelf(caller, participantId);
      const { isNew, cells, ...admitted } = await admissions.admit(params.id, participantId);
      const admission = { participantId, studyId: params.id, ...admitted, cells: cells && Object.fromEntries(cells) };
      return new Reply(isNew ? 201 : 200, admission);
    },
  });
}
