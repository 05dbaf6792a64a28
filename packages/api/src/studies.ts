import { studyStatuses } from "@eligo/schema";
import { z } from "zod";
import {
  audienceTree,
  explanationTree,
  full,
  instant,
  liveEngine,
  paged,
  shownCount,
  suppressed,
  whole,
  workspace,
} from "./fields.ts";
import { quota, quotaVerdict, quotaWithPlaces, takenCells } from "./quotas.ts";

export const study = z.object({
  id: z.string(),
  version: whole,
  criteria: audienceTree,
  name: z.string().nullable(),
  status: z.enum(studyStatuses),
  places: whole.nullable(),
  excludes: z.array(z.string()),
  quotas: z.array(quota),
  timeLimitSeconds: whole.nullable(),
  opensAt: instant.nullable().describe("Before this, an active study cannot be taken."),
  closesAt: instant.nullable().describe("From this on, an active study cannot be taken."),
  workspace,
  updatedAt: instant,
});

export const writtenStudy = study
  .extend({ warnings: z.array(z.string()).describe("The values in the given criteria that nobody holds.") })
  .meta({ id: "WrittenStudy" });

export const studyWithPlaces = study
  .extend({ quotas: z.array(quotaWithPlaces), placesTaken: shownCount, suppressed, full })
  .meta({ id: "StudyWithPlaces" });

export const studyPage = paged.extend({ studies: z.array(studyWithPlaces) }).meta({ id: "StudyPage" });

export const studyVersion = study.extend({ occurredAt: instant, recordedAt: instant }).meta({ id: "StudyVersion" });

export const studyVersionPage = paged.extend({ versions: z.array(studyVersion) }).meta({ id: "StudyVersionPage" });

export const studyParticipant = z
  .object({
    id: z.string(),
    statuses: z.array(z.enum(["started", "completed", "approved", "rejected", "returned", "timed-out"])),
    holdsPlace: z.boolean(),
    cells: takenCells.optional(),
    expiresAt: instant.optional(),
  })
  .meta({ id: "StudyParticipant" });

export const studyParticipantPage = paged
  .extend({ participants: z.array(studyParticipant) })
  .meta({ id: "StudyParticipantPage" });

export const studyCount = z
  .object({
    count: shownCount.describe("How many could take it if it were active and had room."),
    now: shownCount.describe("How many can take it as it stands, with its status, times, places and full cells."),
    activeNow: shownCount.describe("How many of `now` were active within `activeWithinDays`."),
    activeWithinDays: whole.nullable().describe("The service's default activity window. Null is none."),
    engine: liveEngine,
    suppressed,
  })
  .meta({ id: "StudyCount" });

export const studyProgress = z
  .object({
    started: shownCount,
    completed: shownCount,
    approved: shownCount,
    rejected: shownCount,
    returned: shownCount,
    timedOut: shownCount,
    suppressed,
  })
  .meta({ id: "StudyProgress" });

export const studyList = paged
  .extend({ studies: z.array(study.pick({ id: true, name: true })) })
  .meta({ id: "StudyList" });

export const reason = z
  .enum([
    "banned",
    "deleted",
    "study_not_active",
    "study_full",
    "already_started",
    "excluded",
    "criteria_not_met",
    "panel_rule_not_met",
    "no_quota_cell",
    "quota_full",
    "not_yet_known",
  ])
  .meta({ id: "Reason" });

export const panelRuleReply = z
  .object({
    version: whole.describe("0 until a rule is first set."),
    criteria: audienceTree,
    updatedAt: instant.nullable(),
    warnings: z.array(z.string()).describe("The values in the criteria that nobody holds."),
  })
  .meta({ id: "PanelRule" });

const ruleVersion = whole.optional().describe("The version of the panel rule that was checked, if one had been set.");

export const eligibilityReply = z
  .object({
    eligible: z.boolean(),
    reasons: z.array(reason),
    excludedBy: z.array(z.string()).optional().describe("With the reason `excluded`: the studies that cause it."),
    notYetKnown: z
      .array(z.enum(["participant", "study"]))
      .optional()
      .describe("With the reason `not_yet_known`: which of the two had no event by then."),
    quotas: z.array(quotaVerdict).optional().describe("If the study has quotas: what each makes of the participant."),
    explanation: explanationTree.nullable().describe("Null with the reason `not_yet_known`."),
    ruleExplanation: explanationTree.optional().describe("With the reason `panel_rule_not_met`: the rule, explained."),
    participantVersion: whole.optional(),
    studyVersion: whole.optional(),
    ruleVersion,
  })
  .meta({ id: "Eligibility" });

export const admissionReply = z
  .object({
    participantId: z.string(),
    studyId: z.string(),
    studyVersion: whole,
    participantVersion: whole,
    ruleVersion,
    cells: takenCells.optional(),
    expiresAt: instant.optional().describe("With a time limit: when the place is given up, unless they have finished."),
  })
  .meta({ id: "Admission" });

export type Study = z.output<typeof study>;
export type WrittenStudy = z.output<typeof writtenStudy>;
export type StudyWithPlaces = z.output<typeof studyWithPlaces>;
export type StudyPage = z.output<typeof studyPage>;
export type StudyVersion = z.output<typeof studyVersion>;
export type StudyVersionPage = z.output<typeof studyVersionPage>;
export type StudyParticipant = z.output<typeof studyParticipant>;
export type StudyParticipantPage = z.output<typeof studyParticipantPage>;
export type StudyCount = z.output<typeof studyCount>;
export type StudyProgress = z.output<typeof studyProgress>;
export type StudyList = z.output<typeof studyList>;
export type PanelRule = z.output<typeof panelRuleReply>;
export type Reason = z.output<typeof reason>;
export type Eligibility = z.output<typeof eligibilityReply>;
export type Admission = z.output<typeof admissionReply>;
