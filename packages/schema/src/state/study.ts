import { inOrderOfOccurrence, type StoredEvent, type StudyDefinition, type StudyEvent } from "../events/stored.ts";
import { formatInstant } from "../values/day.ts";

export interface Study extends StudyDefinition {
  readonly id: string;
  readonly version: number;
  readonly updatedAt: string;
}

/** The study after these events, if one of them published it. */
export function foldStudy(events: readonly StoredEvent<StudyEvent>[]): Study | undefined {
  const study = inOrderOfOccurrence(events).reduce<Study | undefined>(evolveStudy, undefined);
  return study && { ...study, version: events.at(-1)?.version as number };
}

/** The study after the event that occurred next. */
export function evolveStudy(study: Study | undefined, event: StoredEvent<StudyEvent>): Study | undefined {
  const { type, studyId, ...fields } = event.body;
  const before = type === "StudyPublished" ? { id: studyId } : study;
  return (
    before && ({ ...before, ...fields, version: event.version, updatedAt: formatInstant(event.occurredAt) } as Study)
  );
}
