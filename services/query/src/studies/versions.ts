import type { StudyVersion } from "@eligo/api";
import { eventsInEffect, type Stores, shownStudy, studyAt } from "@eligo/eligibility";
import { definitionEvents, studyStream } from "@eligo/event-store";
import { foldStudy, formatInstant, type Study, type StudyEvent, withoutSuperseded } from "@eligo/schema";

/** Every version repeats the study's criteria, so a page of a large study ends early. */
const pageLength = 8 * 2 ** 20;

/**
 * Up to `limit` of the versions that follow the version `after`. Each is what one write made the study at its own
 * `occurredAt`, by the writes up to that one. So a later write never changes it, even one that is dated back.
 */
export async function readVersions(
  stores: Stores,
  studyId: string,
  after: number,
  limit: number,
): Promise<StudyVersion[]> {
  const { store } = stores.events;
  const stream = studyStream(studyId);
  let inEffect = (await eventsInEffect<StudyEvent>(stores.db, store, [stream], { version: after })).get(stream) ?? [];
  const versions: StudyVersion[] = [];
  let length = 0;
  for await (const event of definitionEvents<StudyEvent>(store, stream, after, after + limit)) {
    const { version, occurredAt, recordedAt } = event;
    const isBackdated = inEffect.some((earlier) => earlier.occurredAt > occurredAt);
    inEffect = withoutSuperseded([...inEffect, event]);
    const study = isBackdated ? await studyAt(stores, studyId, { version, at: occurredAt }) : foldStudy(inEffect);
    const shown = shownStudy(study as Study);
    versions.push({ ...shown, occurredAt: formatInstant(occurredAt), recordedAt: formatInstant(recordedAt) });
    length += JSON.stringify(shown).length;
    if (length > pageLength) break;
  }
  return versions;
}
