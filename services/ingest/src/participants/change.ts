import { readFilters } from "@eligo/database";
import { pastParticipant, trueParticipant } from "@eligo/eligibility";
import { type Preconditions, requirePreconditions } from "@eligo/http";
import {
  EligoError,
  foldParticipant,
  isDeleted,
  newParticipant,
  notFound,
  type Participant,
  type ParticipantEvent,
  type StoredEvent,
} from "@eligo/schema";
import type { IngestContext } from "../context.ts";
import { retryOnConflict } from "../events/retry-on-conflict.ts";
import { stamp } from "../events/stamp.ts";
import { type DocumentWrite, documentEvent } from "./document-event.ts";
import { entriesOnlyImported, withEntries } from "./imported-entries.ts";

export interface Target {
  readonly id: string;
  readonly preconditions: Preconditions;
}

export async function writeDocument(
  context: IngestContext,
  target: Target,
  write: DocumentWrite,
): Promise<Participant> {
  const catalogue = await readFilters(context.db, [...write.fields.keys()]);
  return change(context, target, async (person = newParticipant(target.id)) => {
    if (isDeleted(person)) throw notFound("participant", target.id, "They are deleted. Restore them first.");
    const event = documentEvent(person, write, catalogue, context.limits);
    return withEntries(event, await entriesOnlyImported(context, person, write));
  });
}

export function deleteParticipant(context: IngestContext, target: Target): Promise<Participant> {
  return change(context, target, (person) => {
    if (!person) throw notFound("participant", target.id);
    return isDeleted(person) ? undefined : { type: "ParticipantDeleted", participantId: target.id };
  });
}

/** Brings back a deleted participant. With a version, their answers also return to what they were then. */
export function restoreParticipant(
  context: IngestContext,
  target: Target,
  version: number | undefined,
): Promise<Participant> {
  const restored = { type: "ParticipantRestored", participantId: target.id } as const;
  return change(context, target, async (person) => {
    if (!person) throw notFound("participant", target.id);
    if (version === undefined) return isDeleted(person) ? restored : undefined;
    const past = await pastParticipant(context, target.id, { version });
    if (past?.version !== version) {
      throw new EligoError("not_found", `There is no version ${version}: the latest is ${person.version}.`, {
        path: "/version",
      });
    }
    const answers = [...past.answers].map(([filterId, { value }]) => [filterId, value] as const);
    return { ...restored, answers: answers.filter(([, responses]) => responses.length > 0) };
  });
}

type Decision = ParticipantEvent | undefined;

/** Appends what `decide` makes of the participant as they truly are, and returns them once that is live. */
async function change(
  context: IngestContext,
  { id, preconditions }: Target,
  decide: (person: Participant | undefined) => Decision | Promise<Decision>,
): Promise<Participant> {
  const changed = await retryOnConflict(async () => {
    const { stream, head, person } = await trueParticipant(context, id);
    if (head.erased) throw notFound("participant", id, "They were erased. DELETE their erasure to use the id again.");
    const body = await decide(person);
    requirePreconditions(preconditions, person?.version);
    if (!body) return person;
    const append = stamp(stream, head, [{ body }], context.clock());
    if (!(await context.appendTogether([append]))) return undefined;
    return foldParticipant(person ?? newParticipant(id), append.events as StoredEvent<ParticipantEvent>[]);
  });
  await context.project([{ stream: context.events.participantStream(id), version: changed.version }]);
  return changed;
}
