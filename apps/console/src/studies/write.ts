import type { EligoClient, QuotaFields, Study, StudyFields } from "@eligo/client";
import { hasCode } from "../shell/failures.ts";
import { isSame, writeOnce } from "../shell/writes.ts";

/** The reads that a write to a study outdates. */
export const studyReads = ["studies", "study", "eligible"];

/** Throws `Overtaken` unless the study is still at the version that was shown. */
export function changeStudy(
  client: EligoClient,
  { id, version }: Pick<Study, "id" | "version">,
  fields: Partial<StudyFields>,
): Promise<Study> {
  return writeOnce<Study>({
    send: () => client.patchStudy(id, fields, { ifVersion: version }),
    read: () => client.getStudy(id),
    isDone: (current) => holds(current, fields),
    conflict: "Someone changed this study in the meantime, so your change was not made.",
  });
}

/** On a first try, a study that was there already is someone else's, however alike it is. */
export function publishStudy(client: EligoClient, id: string, fields: StudyFields, isRetry: boolean): Promise<Study> {
  return writeOnce<Study>({
    send: () => client.putStudy(id, fields, { ifVersion: 0 }),
    read: () => client.getStudy(id),
    isDone: (current, failure) => (isRetry || !hasCode(failure, "version_conflict")) && holds(current, fields),
    conflict: isRetry
      ? "This study is published already, with other settings than these. Open it to change them."
      : "A study already has this id. Open it to see whether it is the one that you mean, or choose another id.",
  });
}

function holds(study: Study, fields: Partial<StudyFields>): boolean {
  const stored: StudyFields = { ...study, quotas: study.quotas.map(asWritten) };
  return Object.entries(fields).every(([field, value]) => isSame(stored[field as keyof StudyFields], value));
}

function asWritten({ id, name, cells }: QuotaFields): QuotaFields {
  return {
    id,
    name,
    cells: cells.map(({ id, name, criteria, places, weight }) => ({ id, name, criteria, places, weight })),
  };
}
