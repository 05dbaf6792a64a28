import type { ParticipantStatus } from "@eligo/api";
import { readKept } from "@eligo/database";
import { type Stores, trueParticipant } from "@eligo/eligibility";
import { readStream } from "@eligo/event-store";
import { isDeleted } from "@eligo/schema";

/** What is held under an id. It is read from the event store, so that an event not yet projected counts too. */
export async function statusOf(stores: Stores, id: string): Promise<ParticipantStatus["status"]> {
  const { stream, head, person } = await trueParticipant(stores, id);
  if (person) return isDeleted(person) ? "deleted" : "present";
  if (!head.erased) return head.version > 0 ? "undone" : "unknown";
  // An erasure seals the stream first, and removes the data afterwards.
  const [events, kept] = await Promise.all([
    readStream(stores.events.store, stream, 0, 1),
    readKept(stores.db, [stream]),
  ]);
  return events.length > 0 || kept.size > 0 ? "erasing" : "erased";
}
