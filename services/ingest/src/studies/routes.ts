import { writtenStudy } from "@eligo/api";
import { criteriaOfCells, loadStudy, shownStudy } from "@eligo/eligibility";
import { criteriaField, etag, nameField, placesField, quotasField, Reply, type Route, route } from "@eligo/http";
import {
  formatInstant,
  type Instant,
  idField,
  instantField,
  parseInstant,
  type StudyEvent,
  studyStatuses,
} from "@eligo/schema";
import { z } from "zod";
import { warningsFor } from "../audiences/criteria.ts";
import type { IngestContext } from "../context.ts";
import { type GivenStudy, writeStudy } from "./publish.ts";

const timeField = instantField.transform((text) => formatInstant(parseInstant(text) as Instant)).nullish();

const studyFields = z.strictObject({
  criteria: criteriaField.optional(),
  name: nameField,
  status: z.enum(studyStatuses).nullish(),
  places: placesField,
  excludes: z.array(idField).max(10_000).nullish(),
  quotas: quotasField,
  timeLimitSeconds: z.int32().min(1).nullish(),
  opensAt: timeField,
  closesAt: timeField,
  occurredAt: instantField.nullish(),
});

/** What a field that is left out of a PUT, or cleared by a PATCH, falls back to. Criteria of `null` are refused later. */
const defaults: GivenStudy = {
  criteria: null,
  name: null,
  status: "active",
  places: null,
  excludes: [],
  quotas: [],
  timeLimitSeconds: null,
  opensAt: null,
  closesAt: null,
};

function withNullsCleared(fields: object): Partial<GivenStudy> {
  return Object.fromEntries(
    Object.entries(fields).map(([field, value]) => [field, value ?? defaults[field as keyof GivenStudy]]),
  );
}

export function studyRoutes(context: IngestContext): Route[] {
  const writeRoute = (method: "PUT" | "PATCH", summary: string, type: StudyEvent["type"]): Route =>
    route({
      method,
      url: "/v1/studies/:id",
      summary,
      reply: writtenStudy,
      statuses: { 200: "The study once it is live, with its version as the ETag" },
      access: ["researcher"],
      body: studyFields,
      async handle({ params, body: { occurredAt, ...fields }, headers, caller }) {
        const study = await writeStudy(context, {
          type,
          studyId: params.id,
          given: { ...(method === "PUT" && defaults), ...withNullsCleared(fields) },
          occurredAt: occurredAt ? parseInstant(occurredAt) : undefined,
          preconditions: headers,
          caller,
        });
        const parsed = fields.criteria || fields.quotas ? await loadStudy(context.db, study) : undefined;
        const given = [
          ...(parsed && fields.criteria ? [parsed.criterion] : []),
          ...(parsed && fields.quotas ? criteriaOfCells(parsed) : []),
        ];
        const warnings = await warningsFor(context, given, caller);
        return new Reply(200, { ...shownStudy(study), warnings }, etag(study.version));
      },
    });

  return [
    writeRoute("PUT", "Publish or replace a study", "StudyPublished"),
    writeRoute("PATCH", "Change some of a study's fields", "StudyChanged"),
  ];
}
