import { type Db, execute, plainArray, prepared, textArray } from "@eligo/database";

/** A participant's move from some lists of a study to others. */
export interface StudyChange<Study extends string | number> {
  readonly study: Study;
  readonly participant: number;
  readonly before: number;
  readonly after: number;
}

/** Without a row, what is packed is what the participant had before. With one, that row already says what is packed. */
const noting = prepared(
  "note set changes",
  `
    with studies as (
      insert into study_change (study, participant, packed_flags, flags)
      select * from unnest($1::int4[], $2::int4[], $3::int2[], $4::int2[])
      on conflict (study, participant) do update set flags = excluded.flags
    )
    insert into set_change (term, changes) select * from unnest($5::text[], $6::text[])`,
);

/** Notes what has changed since the sets were packed. The participants' kept states must be locked. */
export async function noteSetChanges(
  tx: Db,
  studies: readonly StudyChange<number>[],
  rowsByTerm: ReadonlyMap<string, string> = new Map(),
): Promise<void> {
  if (studies.length + rowsByTerm.size === 0) return;
  await execute(tx, noting, [
    plainArray(studies.map(({ study }) => study)),
    plainArray(studies.map(({ participant }) => participant)),
    plainArray(studies.map(({ before }) => before)),
    plainArray(studies.map(({ after }) => after)),
    textArray([...rowsByTerm.keys()]),
    textArray([...rowsByTerm.values()]),
  ]);
}
