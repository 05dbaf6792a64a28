import {
  chooseCells,
  conditionsOf,
  type PresentStanding,
  type PresentStudy,
  type StudyConditions,
  verdictOn,
} from "@eligo/eligibility";
import { type Append, admissionsStream, type StreamChange, studyStream } from "@eligo/event-store";
import {
  type Admission,
  addToCells,
  admittedFlag,
  cellKeys,
  EligoError,
  formatInstant,
  holdsPlace,
  isBanned,
  isDeleted,
  notFound,
} from "@eligo/schema";
import { occurrence, stamp, type Unstamped } from "../events/stamp.ts";

export interface Admitted extends Omit<Admission, "number"> {
  /** False if they were admitted before and still hold the place. */
  readonly isNew: boolean;
}

/** An admission, with the change that must be live before it is announced, or else a refusal. */
export type Outcome = (Admitted & { readonly change: StreamChange }) | EligoError;

export interface Decision {
  /** By participant id. They hold only once `appends` is stored. */
  readonly outcomes: ReadonlyMap<string, Outcome>;
  /** Empty if nobody is newly admitted. */
  readonly appends: readonly Append[];
}

/** Decides in order of arrival, so each participant finds the places and cells that those before them have left. */
export function decideGroup(
  { study, studyHead, admissionsHead, placesTaken, taken: takenBefore }: PresentStudy,
  participantIds: readonly string[],
  standings: ReadonlyMap<string, PresentStanding>,
): Decision {
  const studyId = study.id;
  let conditions: StudyConditions | undefined;
  let taken = takenBefore;
  const starts: Append[] = [];
  const counted: Unstamped[] = [];

  const decide = (participantId: string, standing: PresentStanding): Outcome => {
    const { now, person, participantStream: stream, participantHead: head } = standing;
    const checked = {
      studyVersion: study.version,
      participantVersion: person.version,
      ruleVersion: standing.rule.version || undefined,
    };
    if (isStillAdmitted(standing)) return { isNew: false, ...checked, change: { stream, version: person.version } };
    conditions ??= conditionsOf(study, standing);
    const { reasons, excludedBy, quotas } = verdictOn(
      { ...standing, placesTaken: placesTaken + starts.length, taken },
      conditions,
    );
    if (reasons.length > 0) {
      return new EligoError("not_eligible", `The participant is not eligible: ${reasons.join(", ")}.`, {
        reasons,
        excludedBy,
      });
    }
    const cells = quotas.length > 0 ? chooseCells(quotas) : undefined;
    if (cells) taken = addToCells(taken, cellKeys(cells));
    const startedAt = occurrence(undefined, now, head.latestAt);
    const expiresAt = study.timeLimitSeconds ? formatInstant(startedAt + 1000 * study.timeLimitSeconds) : undefined;
    const admission = { number: admissionsHead.version + starts.length + 1, ...checked, cells, expiresAt };
    starts.push(stamp(stream, head, [{ body: { type: "StudyStarted", participantId, studyId, admission } }], now));
    counted.push({ body: { type: "AdmissionCounted", studyId, cells } });
    return { isNew: true, ...checked, cells, expiresAt, change: { stream, version: head.version + 1 } };
  };

  const outcomes = new Map<string, Outcome>();
  for (const id of participantIds) {
    const standing = standings.get(id);
    outcomes.set(id, standing ? decide(id, standing) : notFound("participant", id));
  }
  const now = starts[0]?.events[0]?.recordedAt;
  if (now === undefined) return { outcomes, appends: [] };
  const onStudy = [
    stamp(admissionsStream(studyId), admissionsHead, counted, now),
    stamp(studyStream(studyId), studyHead, [], now),
  ];
  return { outcomes, appends: [...starts, ...onStudy] };
}

function isStillAdmitted({ person, study }: PresentStanding): boolean {
  const flags = person.studies.get(study.id)?.flags ?? 0;
  return (flags & admittedFlag) !== 0 && holdsPlace(flags) && !isBanned(person) && !isDeleted(person);
}
