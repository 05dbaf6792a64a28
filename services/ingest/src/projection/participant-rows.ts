import { type Db, execute, plainArray, prepared, sameKey, textArray } from "@eligo/database";
import { type Participant, type Promotions, participantColumns, participantRow, summaryColumns } from "@eligo/schema";

export interface NewNumber {
  readonly number: number;
  /** False for one whose row outlived their kept state, and who may have facts already. */
  readonly isUnused: boolean;
}

const numbering = prepared(
  "new numbers",
  `
    select id, coalesce(known, nextval('participant_numbers'))::int4 as number, known is null as "isUnused"
    from (select id, (select number from participant where id = given.id) as known from unnest($1::text[]) as given (id) offset 0) as found`,
);

/** Numbers for participants who have no kept state, by id. */
export async function newNumbers(tx: Db, ids: readonly string[]): Promise<Map<string, NewNumber>> {
  const found = ids.length === 0 ? [] : await execute<NewNumber & { id: string }>(tx, numbering, [textArray(ids)]);
  return new Map(found.map((row) => [row.id, row]));
}

export interface NumberedParticipant {
  readonly number: number;
  readonly person: Participant;
}

const names = (prefix: string): string =>
  ["id", ...participantColumns.map(([name]) => name)].map((name) => prefix + name).join();

const wholeRows = prepared(
  "write participants",
  `
    insert into participant as old (number, ${names("")})
    select * from json_to_recordset($1) as given (number int4, id text, ${participantColumns.map((column) => column.join(" ")).join()})
    on conflict (number) do update set (${names("")}) = (${names("excluded.")})
    where (${names("old.")}) is distinct from (${names("excluded.")})
    returning number`,
);

/**
 * Writes the rows of `participant`, and returns the numbers of those that were not already right. Each person must hold
 * their answers to `filtersInRow`.
 */
export async function writeParticipantRows(
  tx: Db,
  people: readonly NumberedParticipant[],
  promotions: Promotions,
): Promise<number[]> {
  if (people.length === 0) return [];
  const given = people.map(({ number, person }) => ({ number, id: person.id, ...participantRow(person, promotions) }));
  return (await execute<{ number: number }>(tx, wholeRows, [JSON.stringify(given)])).map(({ number }) => number);
}

export const updateSummaries = prepared(
  "update participants",
  `
    update participant as old set ${summaryColumns.map(([name]) => `${name} = given.${name}`).join()}
    from unnest($1::int4[], ${summaryColumns.map(([, type], index) => `$${index + 2}::${type}[]`).join()})
      as given (number, ${summaryColumns.map(([name]) => name).join()})
    where ${sameKey("old.number", "given.number")}`,
);

/** Writes only the columns that no answer goes into. */
export async function writeSummaryColumns(tx: Db, people: readonly NumberedParticipant[]): Promise<void> {
  if (people.length === 0) return;
  const noPromotions = new Map<string, string>();
  const rows = people.map(({ person }) => participantRow(person, noPromotions));
  await execute(tx, updateSummaries, [
    plainArray(people.map(({ number }) => number)),
    ...summaryColumns.map(([name]) =>
      plainArray(rows.map((row) => row[name] as string | number | boolean | undefined)),
    ),
  ]);
}
