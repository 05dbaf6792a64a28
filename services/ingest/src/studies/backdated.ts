import { requirePlacesForWeights, studyAt } from "@eligo/eligibility";
import { readStream, studyStream } from "@eligo/event-store";
import { EligoError, everyField, evolveStudy, type StoredEvent, type Study, type StudyEvent } from "@eligo/schema";
import type { IngestContext } from "../context.ts";

/** A write that is dated before another also changes what the study was in between, which must have been valid too. */
export async function checkBackdated(context: IngestContext, event: StoredEvent<StudyEvent>): Promise<void> {
  const { studyId } = event.body;
  const stream = studyStream(studyId);
  const version = event.version - 1;
  // The later changes are looked up in the read model.
  await context.project([{ stream, version }]);
  let study = evolveStudy(await studyAt(context, studyId, { at: event.occurredAt, version }), event);
  if (!study) {
    const message = "occurredAt is before the study was first published.";
    throw new EligoError("invalid_request", message, { path: "/occurredAt" });
  }
  requirePlacesForWeights(study.quotas ?? [], study.places);

  const stillHolding = new Set(["places", "quotas"].filter((field) => field in event.body));
  const changes = await context.db
    .selectFrom("definition_field")
    .select(["field", "version"])
    .where("stream", "=", stream)
    .where("field", "in", [everyField, "places", "quotas"])
    .where("occurred_at", ">", String(event.occurredAt))
    .orderBy("occurred_at")
    .orderBy("version")
    .execute();
  for (const { field, version } of changes) {
    stillHolding.delete(field);
    if (field === everyField || stillHolding.size === 0) return;
    const [later] = await readStream<StudyEvent>(context.events.store, stream, version - 1, 1);
    study = evolveStudy(study, later as StoredEvent<StudyEvent>) as Study;
    requirePlacesForWeights(study.quotas ?? [], study.places);
  }
}
