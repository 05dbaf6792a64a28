import { type Db, rows } from "@eligo/database";
import { filterHash, formatDay, responseHash, responseTable, type Scale, scaleTables } from "@eligo/schema";
import { type RawBuilder, sql } from "kysely";

/** A response's key, or a number or day on the filter's declared scale. */
export type SelectedValue = string | number;

/** Some values of one question. With a scale they are numbers or days, and without one they are keys. */
export interface SelectedValues {
  readonly filterId: string;
  readonly scale?: Scale;
  readonly values: readonly SelectedValue[];
}

/** A subquery, because as a join Postgres may walk the whole `participant` table to find one rare holder. */
const isVisible = sql`(select not banned and not deleted from participant where number = fact.participant)`;

/** The values that nobody holds. The banned and the deleted hold nothing. */
export async function unheldAmong(db: Db, selected: SelectedValues): Promise<SelectedValue[]> {
  const found = await rows(
    db,
    sql<{ index: number }>`
      select index::int - 1 as index from ${askedValues(selected)}, lateral (${holdersOfAsked(selected, 1)}) as holder`,
  );
  const held = new Set(found.map(({ index }) => index));
  return selected.values.filter((_, index) => !held.has(index));
}

/** Whether anybody holds a number, or a date, as an answer to a question. */
export async function isScaleHeld(db: Db, filterId: string, scale: Scale): Promise<boolean> {
  const facts = sql`${sql.table(scaleTables[scale])} as fact where filter = ${filterHash(filterId)}`;
  return (await rows(db, sql`select from ${facts} and ${isVisible} order by value limit 1`)).length > 0;
}

/** The indexes of the first `most` values that have at least `fewestHolders` holders. */
export async function firstHeld(
  db: Db,
  selected: SelectedValues,
  fewestHolders: number,
  most: number,
): Promise<number[]> {
  const found = await rows(
    db,
    sql<{ index: number }>`
      select asked.index::int - 1 as index from ${askedValues(selected)}
      where (select count(*) from (${holdersOfAsked(selected, fewestHolders)}) as holders) = ${fewestHolders}
      order by asked.index limit ${most}`,
  );
  return found.map(({ index }) => index);
}

function askedValues({ filterId, scale, values }: SelectedValues): RawBuilder<unknown> {
  const arrays = {
    key: () => sql`${values.map((key) => responseHash(filterId, key as string))}::int8[]`,
    number: () => sql`${values}::float8[]`,
    date: () => sql`${values.map((day) => formatDay(day as number))}::date[]`,
  };
  return sql`unnest(${arrays[scale ?? "key"]()}) with ordinality as asked (value, index)`;
}

function holdersOfAsked({ filterId, scale }: SelectedValues, most: number): RawBuilder<unknown> {
  const facts = scale
    ? sql`${sql.table(scaleTables[scale])} as fact where filter = ${filterHash(filterId)} and fact.value = asked.value`
    : sql`${sql.table(responseTable(filterId))} as fact where hash = asked.value`;
  return sql`select participant from ${facts} and ${isVisible} order by participant limit ${most}`;
}
