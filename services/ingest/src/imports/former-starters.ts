import { emptyHead, formerStartersStream } from "@eligo/event-store";
import { addTo, distinct, type ParticipantEvent, type StoredEvent, studiesNamed } from "@eligo/schema";
import type { IngestContext } from "../context.ts";
import { retryOnConflict } from "../events/retry-on-conflict.ts";
import { stamp } from "../events/stamp.ts";

/**
 * A question about the past finds a study's starters in the read model, where an undo removes them. So they are first
 * noted in a stream of the study. `rows` are those about to be undone, by participant stream.
 */
export async function noteFormerStarters(
  { events: { store }, clock, append }: IngestContext,
  rows: ReadonlyMap<string, readonly StoredEvent<ParticipantEvent>[]>,
): Promise<void> {
  const unstored = new Map<string, string[]>();
  for (const [participant, events] of rows) {
    for (const studyId of distinct(studiesNamed(events))) addTo(unstored, formerStartersStream(studyId), participant);
  }
  if (unstored.size === 0) return;
  await retryOnConflict(async () => {
    const heads = await store.heads([...unstored.keys()]);
    const appends = Array.from(unstored, ([stream, streams]) =>
      stamp(stream, heads.get(stream) ?? emptyHead, [{ body: { type: "FormerStartersListed", streams } }], clock()),
    );
    for (const [stream, count] of await append(appends)) if (count > 0) unstored.delete(stream);
    return unstored.size === 0 ? true : undefined;
  });
}
