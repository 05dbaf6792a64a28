import { inOrderOfOccurrence, type StoredEvent, type StudyDefinition, type StudyEvent } from "../events/stored.ts";
import { formatInstant } from "../values/day.ts";

export interface Study extends StudyDefinition {
  readonly id: string;
  readonly version: number;
  readonly updatedAt: string;
}

/** The study after these events, if one of them published it. */
export function foldStudy(events: readonly StoredEvent<StudyEvent>[]): Study | undefined {
  const version = events.at(-1)?.version ?? 0;
  let study: Study | undefined;
  for (const { body, occurredAt } of inOrderOfOccurrence(events)) {
    const { type, studyId, ...fields } = body;
    if (type === "StudyChanged" && !study) continue;
    study = { id: studyId, ...study, ...fields, version, updatedAt: formatInstant(occurredAt) } as Study;
  }
  return study;
}
