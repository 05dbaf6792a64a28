import { shownForm } from "@eligo/audience-compiler";
import { type Db, rows } from "@eligo/database";
import { SavedVersionMissing } from "@eligo/eligibility";
import { audienceStream, definitionEvents, type EventStore, streamSubject } from "@eligo/event-store";
import { type AudienceEvent, type AudienceVersion, savedVersion, type Tables } from "@eligo/schema";
import { sql } from "kysely";
import type { Start } from "./fields.ts";

type Row = Tables["saved_audience"];

/** Returns the stream if any of its rows changed. */
export async function projectAudience(tx: Db, store: EventStore, stream: string, start: Start): Promise<string[]> {
  const id = streamSubject(stream);
  const projected = tx.selectFrom("saved_audience").selectAll().where("id", "=", id);
  const before = start === "next event" ? await projected.executeTakeFirst() : undefined;
  let row: Row = before ?? { id, events: 0, version: 0, deleted: false, workspace: null };
  let isChanged = false;
  for await (const { body, version, occurredAt } of definitionEvents<AudienceEvent>(store, stream, row.events)) {
    row = { ...row, events: version, deleted: body.type === "AudienceDeleted" };
    if (body.type === "AudienceDeleted") continue;
    row = { ...row, version: row.version + 1, workspace: body.workspace ?? null };
    isChanged = (await writeVersion(tx, savedVersion(body, row.version, occurredAt))) || isChanged;
  }
  if (row.events > 0) isChanged = (await writeLatest(tx, row)) || isChanged;
  return isChanged ? [stream] : [];
}

/** A catch-up or a rebuild may come to some criteria before the saved audiences that they name. Those are then projected first. */
export async function withAudiences<Loaded>(
  tx: Db,
  store: EventStore,
  load: () => Promise<Loaded>,
): Promise<{ loaded: Loaded; audiences: string[] }> {
  const audiences: string[] = [];
  for (;;) {
    try {
      return { loaded: await load(), audiences };
    } catch (error) {
      if (!(error instanceof SavedVersionMissing)) throw error;
      for (const stream of error.audienceIds.map(audienceStream)) {
        if (audiences.includes(stream)) throw new Error(`The events of ${stream} lack a version that criteria name.`);
        await projectAudience(tx, store, stream, "first event");
        audiences.push(stream);
      }
    }
  }
}

async function writeVersion(tx: Db, saved: AudienceVersion): Promise<boolean> {
  const definition = JSON.stringify({ ...saved, criteria: shownForm(saved.criteria) });
  const written = await rows(
    tx,
    sql`
      insert into saved_audience_version as old (id, version, definition) values (${saved.id}, ${saved.version}, ${definition})
      on conflict (id, version) do update set definition = excluded.definition where old.definition <> excluded.definition
      returning id`,
  );
  return written.length > 0;
}

async function writeLatest(tx: Db, { id, events, version, deleted, workspace }: Row): Promise<boolean> {
  const written = await rows(
    tx,
    sql`
      insert into saved_audience as old (id, events, version, deleted, workspace)
      values (${id}, ${events}, ${version}, ${deleted}, ${workspace})
      on conflict (id) do update set (events, version, deleted, workspace) =
        (excluded.events, excluded.version, excluded.deleted, excluded.workspace)
      where old.events <= excluded.events and old is distinct from excluded
      returning id`,
  );
  return written.length > 0;
}
