import { shownForm } from "@eligo/audience-compiler";
import { type Db, numbersFor, rows } from "@eligo/database";
import {
  criteriaSize,
  eventsInEffect,
  loadStudy,
  mapCriteria,
  type ParsedStudy,
  studiesNamedBy,
} from "@eligo/eligibility";
import { type EventStore, streamSubject } from "@eligo/event-store";
import { distinct, foldStudy, isId, type Study, type StudyEvent } from "@eligo/schema";
import { sql } from "kysely";
import { withAudiences } from "./audience.ts";
import { noteFields, type Start } from "./fields.ts";

/** Returns the streams whose rows changed: its own, and those of saved audiences that had to come first. */
export async function projectStudy(tx: Db, store: EventStore, stream: string, start: Start): Promise<string[]> {
  let version = 0;
  const excluded = new Set<string>();
  for await (const page of noteFields<StudyEvent>(tx, store, [stream], start)) {
    for (const event of page.get(stream) ?? []) {
      version = event.version;
      for (const id of event.body.excludes ?? []) excluded.add(id);
    }
  }
  if (version === 0) return [];
  const folded = foldStudy((await eventsInEffect<StudyEvent>(tx, store, [stream], { version })).get(stream) ?? []);
  if (!folded) return [];

  const study = mapCriteria(folded, shownForm);
  const { loaded: parsed, audiences } = await withAudiences(tx, store, () => loadStudy(tx, study));
  await numbersFor(tx, { study: studiesNamedBy(parsed).filter(isId) });
  const earlier = start === "next event" ? await everExcludedBy(tx, streamSubject(stream)) : [];
  const isChanged = await writeStudy(tx, study, parsed, distinct([...earlier, ...excluded]));
  return isChanged ? [...audiences, stream] : audiences;
}

async function everExcludedBy(tx: Db, studyId: string): Promise<readonly string[]> {
  const row = await tx
    .selectFrom("published_study")
    .select("ever_excluded")
    .where("id", "=", studyId)
    .executeTakeFirst();
  return row?.ever_excluded ?? [];
}

const columns = [
  "version",
  "status",
  "excludes",
  "ever_excluded",
  "definition",
  "workspace",
  "own_bytes",
  "shared_bytes",
];

async function writeStudy(
  tx: Db,
  study: Study,
  parsed: ParsedStudy,
  everExcluded: readonly string[],
): Promise<boolean> {
  const { id, version, status, excludes, workspace = null } = study;
  const { own, shared } = criteriaSize(parsed);
  const values = [
    version,
    status,
    excludes,
    everExcluded,
    JSON.stringify(study),
    workspace,
    own,
    JSON.stringify(shared),
  ];
  const written = await rows(
    tx,
    sql`
      insert into published_study as old (id, ${sql.raw(columns.join())}) values (${id}, ${sql.join(values)})
      on conflict (id) do update set (${sql.raw(columns.join())}) = (${sql.raw(columns.map((name) => `excluded.${name}`).join())})
      where old.version <= excluded.version and old is distinct from excluded
      returning id`,
  );
  return written.length > 0;
}
