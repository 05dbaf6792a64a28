import {
  studyCount,
  studyPage,
  studyParticipantPage,
  studyProgress,
  studyVersionPage,
  studyWithPlaces,
} from "@eligo/api";
import { decodeCursor, encodeCursor, etag, pageFields, pageOf, Reply, type Route, route } from "@eligo/http";
import { idField, studyStatuses } from "@eligo/schema";
import { z } from "zod";
import { Disclosure } from "../audiences/disclosure.ts";
import type { QueryContext } from "../context.ts";
import { countEligible } from "./count.ts";
import { readStudyParticipants } from "./participants.ts";
import { readProgress } from "./progress.ts";
import { readStudies, readStudy, withPlaces } from "./published.ts";
import { readVersions } from "./versions.ts";

const numberCursor = z.int32().min(0);

export function studyRoutes(context: QueryContext): Route[] {
  const { reads, minCount } = context;
  const reading = { method: "GET", access: ["researcher"] } as const;
  return [
    route({
      ...reading,
      url: "/v1/studies",
      summary: "The published studies, in order of id",
      reply: studyPage,
      query: z.strictObject({ ...pageFields, status: z.enum(studyStatuses).optional() }),
      async handle({ query: { limit = 100, cursor, status }, caller }) {
        const after = decodeCursor(cursor, idField);
        const found = await readStudies(reads, { after, status, limit: limit + 1 }, caller);
        const { items, next } = pageOf(found, limit, ({ study }) => study.id);
        const disclosure = new Disclosure(caller, minCount);
        return { studies: items.map((published) => withPlaces(published, disclosure)), next };
      },
    }),
    route({
      ...reading,
      url: "/v1/studies/:id",
      summary: "One study",
      reply: studyWithPlaces,
      statuses: { 200: "The study, with its version as the ETag" },
      async handle({ params, caller }) {
        const study = withPlaces(await readStudy(reads, params.id, caller), new Disclosure(caller, minCount));
        return new Reply(200, study, etag(study.version));
      },
    }),
    route({
      ...reading,
      url: "/v1/studies/:id/count",
      summary: "How many could take a study if it were active and had room, and how many can now",
      reply: studyCount,
      handle: async (request) =>
        countEligible(context, await readStudy(reads, request.params.id, request.caller), request),
    }),
    route({
      ...reading,
      url: "/v1/studies/:id/progress",
      summary: "How many have started a study, and how many have reached each outcome",
      reply: studyProgress,
      async handle({ params, caller, work }) {
        const study = (await readStudy(reads, params.id, caller)).number;
        const progress = await reads.snapshot("audience", work, (db) => readProgress(db, study));
        return new Disclosure(caller, minCount).counts(progress);
      },
    }),
    route({
      ...reading,
      url: "/v1/studies/:id/versions",
      summary: "Every version of a study, the oldest first",
      reply: studyVersionPage,
      query: z.strictObject(pageFields),
      async handle({ params, query: { limit = 100, cursor }, caller }) {
        const { study } = await readStudy(reads, params.id, caller);
        const after = Math.min(decodeCursor(cursor, numberCursor) ?? 0, study.version);
        const versions = await readVersions(context, study.id, after, limit);
        const last = versions.at(-1)?.version ?? study.version;
        return { versions, next: last < study.version ? encodeCursor(last) : null };
      },
    }),
    route({
      method: "GET",
      url: "/v1/studies/:id/participants",
      summary: "Everyone who has started a study, and whether they hold a place",
      reply: studyParticipantPage,
      access: [],
      query: z.strictObject(pageFields),
      async handle({ params, query: { limit = 100, cursor }, caller, work }) {
        const study = (await readStudy(reads, params.id, caller)).number;
        const after = decodeCursor(cursor, numberCursor) ?? 0;
        const found = await reads.snapshot("audience", work, (db) =>
          readStudyParticipants(db, study, after, limit + 1),
        );
        const { items, next } = pageOf(found, limit, ({ number }) => number);
        return { participants: items.map(({ participant }) => participant), next };
      },
    }),
  ];
}
