import { historyPage, lookupReply, type ParticipantDocument, participantDocument, participantStatus } from "@eligo/api";
import { pastParticipant } from "@eligo/eligibility";
import { readStream } from "@eligo/event-store";
import {
  decodeCursor,
  encodeCursor,
  etag,
  flagField,
  momentField,
  pageFields,
  Reply,
  type Route,
  route,
  wholeNumberField,
} from "@eligo/http";
import {
  chunks,
  dayOf,
  distinct,
  documentOf,
  EligoError,
  formatInstant,
  idField,
  isDeleted,
  notFound,
} from "@eligo/schema";
import { z } from "zod";
import type { QueryContext } from "../context.ts";
import { checkFields, fieldsField, splitFields } from "./fields.ts";
import { peoplePerRead, readPeople } from "./read-people.ts";
import { statusOf } from "./status.ts";

export function participantRoutes(context: QueryContext): Route[] {
  const { reads, events } = context;
  return [
    route({
      method: "GET",
      url: "/v1/participants/:id",
      summary: "A participant as a document, now or as they were",
      reply: participantDocument,
      statuses: { 200: "The document, with its version as the ETag" },
      access: [],
      query: z.strictObject({
        at: momentField.optional(),
        knownAt: momentField.optional(),
        version: wholeNumberField.optional(),
        fields: z.union([z.string(), z.array(z.string())]).optional(),
        includeDeleted: flagField.optional().describe("Also find someone who is deleted"),
      }),
      async handle({ params: { id }, query: { fields: given, includeDeleted, ...moment } }) {
        const { catalogue, today } = context.present();
        const fields = checkFields(catalogue, splitFields(catalogue, given));
        const isPast = Object.keys(moment).length > 0;
        const [person] = isPast
          ? [await pastParticipant(context, id, moment)]
          : (await readPeople(reads, "stream", [events.participantStream(id)], fields)).values();
        if (!person || person.isUndone || (isDeleted(person) && !includeDeleted))
          throw notFound("participant", id, isPast ? "They had no event by then, or were deleted." : undefined);
        if (moment.version !== undefined && moment.version > person.version && Object.keys(moment).length === 1) {
          throw new EligoError("not_found", `There is no version ${moment.version}: the latest is ${person.version}.`);
        }
        return new Reply(
          200,
          documentOf(person, moment.at === undefined ? today : dayOf(moment.at), fields),
          etag(person.version),
        );
      },
    }),
    route({
      method: "GET",
      url: "/v1/participants/:id/status",
      summary: "Whether an id is in the panel, hidden, erased or unknown",
      reply: participantStatus,
      access: [],
      handle: async ({ params: { id } }) => ({ id, status: await statusOf(context, id) }),
    }),
    route({
      method: "POST",
      url: "/v1/participants/lookup",
      summary: "Many participants at once, in the order asked",
      reply: lookupReply,
      access: [],
      body: z.strictObject({ ids: z.array(idField).max(10_000), fields: fieldsField }),
      async handle({ body }) {
        const { catalogue, today } = context.present();
        const fields = checkFields(catalogue, body.fields);
        const ids = distinct(body.ids);
        const participants: ParticipantDocument[] = [];
        for (const some of chunks(ids.map(events.participantStream), peoplePerRead)) {
          for (const person of (await readPeople(reads, "stream", some, fields)).values())
            if (!isDeleted(person)) participants.push(documentOf(person, today, fields));
        }
        const found = new Set(participants.map(({ id }) => id));
        return { participants, missing: ids.filter((id) => !found.has(id)) };
      },
    }),
    route({
      method: "GET",
      url: "/v1/participants/:id/history",
      summary: "A participant's events, in the order stored",
      reply: historyPage,
      access: [],
      query: z.strictObject(pageFields),
      async handle({ params: { id }, query: { limit = 100, cursor } }) {
        const stream = events.participantStream(id);
        const head = (await events.store.heads([stream])).get(stream);
        if (!head || head.erased) throw notFound("participant", id);
        const page = await readStream(events.store, stream, decodeCursor(cursor, z.int32().min(0)), limit);
        const last = page.at(-1)?.version ?? head.version;
        return {
          events: page.map(({ body, occurredAt, recordedAt, ...numbered }) => ({
            ...numbered,
            ...body,
            occurredAt: formatInstant(occurredAt),
            recordedAt: formatInstant(recordedAt),
          })),
          next: last < head.version ? encodeCursor(last) : null,
        };
      },
    }),
  ];
}
