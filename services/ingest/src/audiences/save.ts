import { type Criterion, leafCriteria, type SavedCriterion, storedForm } from "@eligo/audience-compiler";
import type { Db } from "@eligo/database";
import { loadCriterion } from "@eligo/eligibility";
import { audienceStream, readHead } from "@eligo/event-store";
import { type Caller, type Preconditions, refuseIds, requirePreconditions, workspaceForWrite } from "@eligo/http";
import {
  type AudienceEvent,
  type AudienceSaved,
  type AudienceVersion,
  notFound,
  type StoredEvent,
  savedVersion,
} from "@eligo/schema";
import type { IngestContext } from "../context.ts";
import { appendLive } from "../events/append-live.ts";
import { retryOnConflict } from "../events/retry-on-conflict.ts";
import { stamp } from "../events/stamp.ts";
import { acceptCriteria } from "./criteria.ts";

export interface AudienceTarget {
  readonly audienceId: string;
  readonly caller: Caller;
  readonly preconditions: Preconditions;
}

/** Stores a new version, and returns it once it is live. This also brings back an audience that was deleted. */
export async function saveAudience(
  context: IngestContext,
  target: AudienceTarget,
  given: { readonly name?: string | null; readonly criteria?: unknown },
): Promise<AudienceVersion> {
  const { audienceId, caller, preconditions } = target;
  const { event, saves } = await write(context, target, async (version, workspace): Promise<AudienceSaved> => {
    requirePreconditions(preconditions, version);
    const replaced = version === undefined ? [] : [await criterionOf(context.db, audienceId, version)];
    const written = { json: given.criteria, path: "/criteria" };
    const [criterion] = (await acceptCriteria(context, [written], replaced, caller)) as [Criterion];
    for (const { filterId, path } of leafCriteria(criterion)) refuseIds(caller, filterId, path);
    return { type: "AudienceSaved", audienceId, name: given.name ?? null, criteria: storedForm(criterion), workspace };
  });
  return savedVersion(event.body, saves + 1, event.occurredAt);
}

/** Hides a saved audience, and returns the number of its last version. Whatever names one of its versions keeps working. */
export async function deleteAudience(context: IngestContext, target: AudienceTarget): Promise<number> {
  const { audienceId, preconditions } = target;
  const { saves } = await write(context, target, async (version) => {
    if (version === undefined) throw notFound("saved audience", audienceId);
    requirePreconditions(preconditions, version);
    return { type: "AudienceDeleted", audienceId };
  });
  return saves;
}

async function criterionOf(db: Db, audienceId: string, version: number): Promise<Criterion> {
  const saved = await loadCriterion(db, { type: "AUDIENCE", audienceId, version });
  return (saved as SavedCriterion).child;
}

/**
 * Appends the event that `decide` makes, whose `version` is missing if the audience is new or deleted. Returns that
 * event once it is live, and how many saves came before it.
 */
function write<Body extends AudienceEvent>(
  context: IngestContext,
  { audienceId, caller }: AudienceTarget,
  decide: (version: number | undefined, workspace?: string) => Promise<Body>,
): Promise<{ event: StoredEvent<Body>; saves: number }> {
  const stream = audienceStream(audienceId);
  return retryOnConflict(async () => {
    const head = await readHead(context.events.store, stream);
    const row = await context.db
      .selectFrom("saved_audience")
      .selectAll()
      .where("id", "=", audienceId)
      .executeTakeFirst();
    if ((row?.events ?? 0) !== head.version) {
      // The row stands in for the stream, so it must be exactly as far as the head.
      await context.project([{ stream, version: head.version }]);
      return undefined;
    }
    const workspace = workspaceForWrite(caller, row && { workspace: row.workspace ?? undefined }, "saved audience");
    const body = await decide(row && !row.deleted ? row.version : undefined, workspace);
    const append = stamp(stream, head, [{ body }], context.clock());
    const event = append.events[0] as StoredEvent<Body>;
    return (await appendLive(context, append)) ? { event, saves: row?.version ?? 0 } : undefined;
  });
}
