import { z } from "zod";
import { parseDay } from "../values/day.ts";
import { idField, instantField, listOf, responseField, textField } from "../values/fields.ts";

const envelope = { id: idField.nullish(), occurredAt: instantField.nullish() };
const participant = { ...envelope, participantId: idField };

const bound = z.union([
  z.number(),
  z.string().refine((text) => parseDay(text) !== undefined, "a bound is a number or an ISO date"),
]);

/** In an update, `null` takes a field back. */
const declaration = {
  title: textField.nullish(),
  description: textField.nullish(),
  dataType: z.enum(["string", "number", "date"]).nullish(),
  multiple: z.boolean().nullish(),
  choices: listOf(responseField).nullish(),
  strict: z.boolean().nullish(),
  min: bound.nullish(),
  max: bound.nullish(),
};

export const declarationFields = Object.keys(declaration) as (keyof typeof declaration)[];

export const studyEventTypes = [
  "StudyStarted",
  "StudyCompleted",
  "StudyReturned",
  "StudyApproved",
  "StudyRejected",
  "StudyTimedOut",
] as const;

/** What `POST /v1/events` accepts. Unknown fields are dropped. */
export const incomingEvent = z.discriminatedUnion("type", [
  z.object({ type: z.enum(["QuestionCreated", "QuestionUpdated"]), ...envelope, filterId: idField, ...declaration }),
  z.object({ type: z.literal("QuestionRemoved"), ...envelope, filterId: idField }),
  z.object({
    type: z.literal("ParticipantQuestionAnswered"),
    ...participant,
    filterId: idField,
    responses: listOf(responseField.nullable()),
  }),
  z.object({
    type: z.enum(["ParticipantJoined", "ParticipantActive", "ParticipantBanned", "ParticipantUnbanned"]),
    ...participant,
  }),
  z.object({ type: z.enum(["ParticipantGroupJoined", "ParticipantGroupLeft"]), ...participant, groupId: idField }),
  z.object({ type: z.enum(studyEventTypes), ...participant, studyId: idField }),
]);

export type IncomingEvent = z.infer<typeof incomingEvent>;
