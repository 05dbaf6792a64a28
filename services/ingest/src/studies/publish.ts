import { type Criterion, storedForm } from "@eligo/audience-compiler";
import type { Db } from "@eligo/database";
import {
  cellCriteria,
  checkQuotas,
  criteriaOfCells,
  eventsInEffect,
  type GivenQuota,
  loadStudy,
  type ParsedStudy,
  requireOpeningBeforeClosing,
  requirePlacesForWeights,
} from "@eligo/eligibility";
import { readHead, studyStream } from "@eligo/event-store";
import { type Caller, type Preconditions, requirePreconditions, workspaceForWrite } from "@eligo/http";
import {
  distinct,
  EligoError,
  foldStudy,
  type Instant,
  notFound,
  type QuotaDefinition,
  quote,
  type StoredEvent,
  type Study,
  type StudyDefinition,
  type StudyEvent,
} from "@eligo/schema";
import { acceptCriteria } from "../audiences/criteria.ts";
import type { IngestContext } from "../context.ts";
import { appendLive } from "../events/append-live.ts";
import { retryOnConflict } from "../events/retry-on-conflict.ts";
import { checkTime } from "../events/rules.ts";
import { stamp } from "../events/stamp.ts";
import { checkBackdated } from "./backdated.ts";
import { withinCriteriaLimits } from "./criteria-limits.ts";

/** A study's fields as a request has them. */
export interface GivenStudy extends Omit<StudyDefinition, "quotas" | "workspace"> {
  readonly quotas: readonly GivenQuota[];
}

export interface StudyWrite {
  readonly type: StudyEvent["type"];
  readonly studyId: string;
  /** All of the fields, if the type is `StudyPublished`. */
  readonly given: Partial<GivenStudy>;
  readonly occurredAt?: Instant;
  readonly preconditions: Preconditions;
  readonly caller: Caller;
}

/** Stores a new version of a study, and returns the study once that is live. */
export async function writeStudy(context: IngestContext, write: StudyWrite): Promise<Study> {
  const { db, events, clock } = context;
  const { occurredAt } = write;
  const stream = studyStream(write.studyId);
  checkTime(occurredAt, clock(), { code: "invalid_request", path: "/occurredAt" });
  return retryOnConflict(async () => {
    const head = await readHead(events.store, stream);
    const inEffect =
      (await eventsInEffect<StudyEvent>(db, events.store, [stream], { version: head.version })).get(stream) ?? [];
    const body = await eventFor(context, write, foldStudy(inEffect));
    const append = stamp(stream, head, [{ body, occurredAt }], clock());
    const event = append.events[0] as StoredEvent<StudyEvent>;
    if (event.occurredAt < (head.latestAt ?? -Infinity)) await checkBackdated(context, event);
    const study = foldStudy([...inEffect, event]) as Study;
    requirePlacesForWeights(study.quotas ?? [], study.places);
    requireOpeningBeforeClosing(study, write.given.closesAt ? "/closesAt" : "/opensAt");
    return (await withinCriteriaLimits(context, study, () => appendLive(context, append))) ? study : undefined;
  });
}

async function eventFor(
  context: IngestContext,
  { type, studyId, given, preconditions, caller }: StudyWrite,
  stored: Study | undefined,
): Promise<StudyEvent> {
  const workspace = workspaceForWrite(caller, stored, "study");
  if (type === "StudyChanged" && !stored) throw notFound("study", studyId, "Create it with PUT.");
  requirePreconditions(preconditions, stored?.version);

  const current = stored && ("criteria" in given || given.quotas) ? await loadStudy(context.db, stored) : undefined;
  const event: Record<string, unknown> = { type, studyId, ...given, ...(type === "StudyPublished" && { workspace }) };
  if ("criteria" in given) {
    const written = { json: given.criteria, path: "/criteria" };
    const [criterion] = await acceptCriteria(context, [written], current ? [current.criterion] : [], caller);
    event.criteria = storedForm(criterion as Criterion);
  }
  if (given.quotas) event.quotas = await acceptQuotas(context, given.quotas, current, caller);
  if (given.excludes) {
    await refuseForeignExcludes(context.db, given.excludes, [studyId, ...(stored?.excludes ?? [])], caller);
    event.excludes = distinct(given.excludes);
  }
  return event as StudyEvent;
}

async function acceptQuotas(
  context: IngestContext,
  given: readonly GivenQuota[],
  current: ParsedStudy | undefined,
  caller: Caller,
): Promise<QuotaDefinition[]> {
  const quotas = checkQuotas(given, "/quotas");
  const replaced = current ? criteriaOfCells(current) : [];
  const criteria = await acceptCriteria(context, cellCriteria(quotas, "/quotas"), replaced, caller);
  return quotas.map((quota) => ({
    ...quota,
    cells: quota.cells.map((cell) => ({ ...cell, criteria: storedForm(criteria.shift() as Criterion) })),
  }));
}

/** An exclusion binds both studies. An id that is not published yet is refused too, since anyone may still take it. */
async function refuseForeignExcludes(
  db: Db,
  excludes: readonly string[],
  allowed: readonly string[],
  { workspace }: Caller,
): Promise<void> {
  if (workspace === undefined || excludes.length === 0) return;
  const own = await db
    .selectFrom("published_study")
    .select("id")
    .where("workspace", "=", workspace)
    .where("id", "in", excludes)
    .execute();
  const known = new Set([...allowed, ...own.map(({ id }) => id)]);
  const index = excludes.findIndex((id) => !known.has(id));
  if (index < 0) return;
  throw new EligoError(
    "forbidden",
    `The key's workspace has no study ${quote(excludes[index] as string)} to exclude.`,
    {
      path: `/excludes/${index}`,
      hint: "To keep out those who took another workspace's study, use NOT on studies-started in the criteria.",
    },
  );
}
