import { type Db, rows } from "@eligo/database";
import { answeredTerm, listTerm, scales, scaleTerm, studyLists } from "@eligo/schema";
import { type RawBuilder, sql } from "kysely";

/** Ids of filters, groups and studies. Any of them may say something about a person: `contacts.jo@example.org`. */
export interface Names {
  readonly filterIds: readonly string[];
  readonly groupIds: readonly string[];
  readonly studyIds: readonly string[];
}

/**
 * Removes those of an erased participant's names that nothing else in the read model uses, and returns them. Their
 * own rows and dictionary entries must be gone already. Needs the exclusive lock.
 */
export async function removeUnusedNames(tx: Db, given: Names): Promise<Names> {
  const deleted = async (statement: RawBuilder<unknown>): Promise<string[]> =>
    (await rows(tx, sql<{ id: string }>`${statement} returning id`)).map(({ id }) => id);

  // The dictionary also keeps the responses that others have since replaced, so their history keeps a filter too.
  const filterIds = await deleted(sql`
    delete from filter where id = any(${given.filterIds}) and definition is null
    and not exists (select from response_dictionary where filter_id = filter.id)`);
  await sql`delete from filter_usage where filter_id = any(${filterIds})`.execute(tx);

  const groupIds = await deleted(sql`
    delete from participant_group where id = any(${given.groupIds})
    and not exists (select from group_member where group_number = participant_group.number)`);

  // Studies and the panel rule rely on the number of every study that they name, also through a saved audience.
  // Definitions hold those ids as JSON strings or as bare numbers, so the search leaves the quotes off.
  const studyIds = await deleted(sql`
    with unstarted as materialized (
      select number, substring(to_json(id)::text from '^"(.*)"$') as escaped_id from study
      where id = any(${given.studyIds}) and not exists (select from study_started where study = study.number)
    )
    delete from study where number in (
      select number from unstarted where not exists (select from published_study where strpos(definition, escaped_id) > 0)
        and not exists (select from saved_audience_version where strpos(definition, escaped_id) > 0)
        and not exists (select from setting where name = 'panel-rule' and strpos(value, escaped_id) > 0)
    )`);
  return { filterIds, groupIds, studyIds };
}

/** The terms of the feed that spell out these names. */
export function termsNaming({ filterIds, groupIds, studyIds }: Names): string[] {
  return [
    ...filterIds.flatMap((filterId) => [answeredTerm(filterId), ...scales.map((scale) => scaleTerm(filterId, scale))]),
    ...groupIds.map((groupId) => listTerm("participant-groups", groupId)),
    ...studyIds.flatMap((studyId) => studyLists.map((list) => listTerm(list, studyId))),
  ];
}
