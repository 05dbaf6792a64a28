import type { Declaration, Inference, List } from "../filters.ts";
import type { Instant } from "../values/day.ts";
import type { Response } from "../values/response.ts";
import type { FormerStartersEvent, ImportBatchEvent, ImportEvent } from "./imports.ts";
import type { studyEventTypes } from "./incoming.ts";

// These shapes are a stored format: add types and optional fields, and never change the meaning of what is here.

/** Pairs rather than an object, because `__proto__` is a legal filter id. No responses clears the answer. */
export type Answers = readonly (readonly [filterId: string, responses: readonly Response[]])[];

/** The cell that an admission took in each quota. */
export type TakenCells = readonly (readonly [quotaId: string, cellId: string])[];

/** What the admissions route checked. `number` counts the study's admissions from 1. */
export interface Admission {
  readonly number: number;
  readonly studyVersion: number;
  readonly participantVersion: number;
  /** Of the panel rule, if one had been set. */
  readonly ruleVersion?: number;
  readonly cells?: TakenCells;
  /** In ISO 8601, if the study had a time limit. */
  readonly expiresAt?: string;
}

export type StudyEventType = (typeof studyEventTypes)[number];

export type ParticipantEvent = { readonly participantId: string } & (
  | { readonly type: "ParticipantQuestionAnswered"; readonly filterId: string; readonly responses: readonly Response[] }
  | { readonly type: "ParticipantJoined" | "ParticipantActive" | "ParticipantBanned" | "ParticipantUnbanned" }
  | { readonly type: "ParticipantGroupJoined" | "ParticipantGroupLeft"; readonly groupId: string }
  | { readonly type: StudyEventType; readonly studyId: string; readonly admission?: Admission }
  /** Many facts at once: a document, an imported row or a generated baseline. `replace` clears all other answers. */
  | {
      readonly type: "ParticipantRecorded";
      readonly answers: Answers;
      readonly replace?: boolean;
      readonly lists?: Partial<Record<List, readonly string[]>>;
    }
  /** From here on, the rows that this import stored before do not count. */
  | { readonly type: "ParticipantImportUndone"; readonly importId: string }
  | { readonly type: "ParticipantDeleted" }
  /** With `answers`, it also returns to those of an earlier version. */
  | { readonly type: "ParticipantRestored"; readonly answers?: Answers }
);

type Clearable<Fields> = { readonly [Key in keyof Fields]?: Fields[Key] | null };

export type QuestionEvent = { readonly filterId: string } & (
  | ({ readonly type: "QuestionCreated" | "QuestionUpdated" } & Clearable<Declaration>)
  | { readonly type: "QuestionRemoved" }
  /** `existedBefore` says that something other than an import had made the filter, so no undo removes it. */
  | ({ readonly type: "QuestionInferred"; readonly existedBefore?: boolean } & Inference)
  | { readonly type: "QuestionImportUndone"; readonly importId: string }
);

export const studyStatuses = ["active", "paused", "closed"] as const;

export type StudyStatus = (typeof studyStatuses)[number];

/** A cell has either `places` or a `weight`, like every other cell of its quota. */
export interface CellDefinition {
  readonly id: string;
  readonly name?: string;
  readonly criteria: unknown;
  readonly places?: number;
  readonly weight?: number;
}

export interface QuotaDefinition {
  readonly id: string;
  readonly name?: string;
  readonly cells: readonly CellDefinition[];
}

export interface StudyDefinition {
  /** The audience JSON in the compiler's stored form, as are the criteria of cells and of saved audiences. */
  readonly criteria: unknown;
  readonly name: string | null;
  readonly status: StudyStatus;
  readonly places: number | null;
  readonly excludes: readonly string[];
  readonly quotas?: readonly QuotaDefinition[];
  readonly timeLimitSeconds?: number | null;
  /** In ISO 8601. An active study can be taken from `opensAt` until just before `closesAt`. */
  readonly opensAt?: string | null;
  readonly closesAt?: string | null;
  /** Every `StudyPublished` repeats the workspace of the first. */
  readonly workspace?: string;
}

export type StudyEvent = { readonly studyId: string } & (
  | ({ readonly type: "StudyPublished" } & StudyDefinition)
  | ({ readonly type: "StudyChanged" } & Partial<StudyDefinition>)
);

/** Stored together with each admitted start, so that its stream's version counts the admissions. It names nobody. */
export interface AdmissionEvent {
  readonly type: "AdmissionCounted";
  readonly studyId: string;
  readonly cells?: TakenCells;
}

export interface AudienceDefinition {
  readonly name: string | null;
  readonly criteria: unknown;
  /** Every `AudienceSaved` repeats the workspace of the first. */
  readonly workspace?: string;
}

export interface AudienceSaved extends AudienceDefinition {
  readonly type: "AudienceSaved";
  readonly audienceId: string;
}

export type AudienceEvent = AudienceSaved | { readonly type: "AudienceDeleted"; readonly audienceId: string };

/** The panel rule has one stream, whose version is the rule's. Its events are never dated back. */
export interface PanelRuleEvent {
  readonly type: "PanelRuleSet";
  readonly criteria: unknown;
}

/** The first event of a store. The secret keys the names of participants' streams. */
export interface InstallationEvent {
  readonly type: "InstallationCreated";
  readonly secret: string;
}

export type EventBody =
  | ParticipantEvent
  | QuestionEvent
  | StudyEvent
  | AudienceEvent
  | PanelRuleEvent
  | AdmissionEvent
  | ImportEvent
  | ImportBatchEvent
  | FormerStartersEvent
  | InstallationEvent;

export interface StoredEvent<Body extends EventBody = EventBody> {
  /** Its number in its stream: 1, 2, … without gaps. */
  readonly version: number;
  readonly id?: string;
  readonly occurredAt: Instant;
  readonly recordedAt: Instant;
  readonly body: Body;
}

/** A view of the past: what had happened by `at`, as far as it was recorded by `knownAt`, up to a `version`. */
export interface Moment {
  readonly at?: Instant;
  readonly knownAt?: Instant;
  readonly version?: number;
}

export function eventsUpTo<Event extends StoredEvent>(events: readonly Event[], moment: Moment): Event[] {
  const { at = Infinity, knownAt = Infinity, version = Infinity } = moment;
  return events.filter((event) => event.occurredAt <= at && event.recordedAt <= knownAt && event.version <= version);
}

export function inOrderOfOccurrence<Event extends StoredEvent>(events: readonly Event[]): Event[] {
  return events.toSorted((a, b) => a.occurredAt - b.occurredAt || a.version - b.version);
}
