import { type Db, numbersFor, rows } from "@eligo/database";
import { loadPanelRule } from "@eligo/eligibility";
import { type EventStore, panelRuleStream } from "@eligo/event-store";
import { isId, type PanelRuleEvent, ruleVersion, type StoredEvent } from "@eligo/schema";
import { sql } from "kysely";
import { withAudiences } from "./audience.ts";
import { noteFields, type Start } from "./fields.ts";

/** Returns the streams whose rows changed: its own, and those of saved audiences that had to come first. */
export async function projectPanelRule(tx: Db, store: EventStore, start: Start): Promise<string[]> {
  let last: StoredEvent<PanelRuleEvent> | undefined;
  for await (const page of noteFields<PanelRuleEvent>(tx, store, [panelRuleStream], start)) {
    last = page.get(panelRuleStream)?.at(-1);
  }
  if (!last) return [];
  const stored = ruleVersion(last);
  const { loaded, audiences } = await withAudiences(tx, store, () => loadPanelRule(tx, stored));
  await numbersFor(tx, { study: loaded.studyIds.filter(isId) });
  const written = await rows(
    tx,
    sql`
      insert into setting as old (name, value) values ('panel-rule', ${JSON.stringify(stored)})
      on conflict (name) do update set value = excluded.value
      where old.value <> excluded.value and coalesce(substring(old.value from '[0-9]{1,9}')::int4, 0) <= ${stored.version}
      returning name`,
  );
  return written.length > 0 ? [...audiences, panelRuleStream] : audiences;
}
