import { type Db, readFilters, rows } from "@eligo/database";
import { admissionsStream, emptyHead, type StreamHead } from "@eligo/event-store";
import { type Day, notFound } from "@eligo/schema";
import { sql } from "kysely";
import { filtersNamedBy, type ParsedStudy, parseStudy, studiesNamedBy } from "./published-study.ts";
import type { Stores } from "./stores.ts";
import { trueParticipant } from "./true-participant.ts";
import type { Standing } from "./verdict.ts";

export interface PresentStanding extends Standing {
  readonly participantStream: string;
  readonly participantHead: StreamHead;
  readonly admissionsHead: StreamHead;
}

/**
 * Each head is read before the facts that rest on it, so an admission that appends on these heads has missed no
 * earlier admission. `history` is `"all"` when an explanation will show the participant's lists.
 */
export async function presentStanding(
  stores: Stores,
  participantId: string,
  studyId: string,
  today: Day,
  history: "all" | "needed",
): Promise<PresentStanding> {
  const { db, events } = stores;
  const study = await readStudy(db, studyId);
  let excluders: Promise<string[]> | undefined;
  const readExcludersOnce = (): Promise<string[]> => (excluders ??= readExcluders(db, studyId));
  const needed = async (): Promise<string[]> => [...studiesNamedBy(study), ...(await readExcludersOnce())];
  const { stream, head, person } = await trueParticipant(
    stores,
    participantId,
    history === "needed" ? needed : undefined,
  );
  if (!person) throw notFound("participant", participantId);

  const admissions = admissionsStream(studyId);
  const admissionsHead = (await events.store.heads([admissions])).get(admissions) ?? emptyHead;
  return {
    person,
    study,
    today,
    held: await placesHeld(db, studyId, admissionsHead.version),
    excluders: await readExcludersOnce(),
    catalogue: await readFilters(db, filtersNamedBy(study)),
    participantStream: stream,
    participantHead: head,
    admissionsHead,
  };
}

async function readStudy(db: Db, studyId: string): Promise<ParsedStudy> {
  const row = await db.selectFrom("published_study").select("definition").where("id", "=", studyId).executeTakeFirst();
  if (!row) throw notFound("study", studyId);
  return parseStudy(JSON.parse(row.definition));
}

async function readExcluders(db: Db, studyId: string): Promise<string[]> {
  const found = await rows(
    db,
    sql<{
      id: string;
    }>`select id from published_study where ever_excluded @> ${[studyId]} and excludes @> ${[studyId]}`,
  );
  return found.map(({ id }) => id);
}

/** The places that the read model knows to be held, plus one for each admission that it has not seen yet. */
async function placesHeld(db: Db, studyId: string, admissions: number): Promise<number> {
  const study = await db.selectFrom("study").selectAll().where("id", "=", studyId).executeTakeFirstOrThrow();
  return study.held + Math.max(0, admissions - study.settled_through - study.settled_after.length);
}
