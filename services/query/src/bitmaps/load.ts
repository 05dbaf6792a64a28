import { leafSql, Parameters, type ScaleSource, type SetSource, type Source } from "@eligo/audience-compiler";
import type { Db } from "@eligo/database";
import { chunks, groupBy, listLayouts, responseTable } from "@eligo/schema";
import { scaleRowsSql } from "../engines/scale-sql.ts";
import { packedFloats, packedIntegers, unpackFloats, unpackIntegers } from "../live/packed.ts";
import { run } from "../live/reads.ts";
import { Directory } from "./directory.ts";
import { type IdList, idListFromLines } from "./id-list.ts";
import { type ParticipantSet, setOf } from "./participant-set.ts";
import { RangeIndex } from "./range-index.ts";

export type Held = ParticipantSet | RangeIndex | Directory;

type RowSource = Extract<SetSource, { kind: "response" | "entry" }>;

/** Groups sources so that each group is one statement. */
export function loadGroups(sources: readonly Source[]): Source[][] {
  const groups = groupBy(sources, (source) =>
    source.kind === "response" || source.kind === "entry" ? tableOf(source) : source.term,
  );
  return [...groups.values()].flatMap((group) => [...chunks(group, 500)]);
}

/** What each source of one group holds, in their order. */
export async function loadGroup(db: Db, group: readonly Source[]): Promise<Held[]> {
  const first = group[0] as Source;
  switch (first.kind) {
    case "response":
    case "entry":
      return loadRows(db, group as RowSource[]);
    case "visible":
    case "answered":
      return [await loadMatching(db, first)];
    case "scale":
      return [await loadScale(db, first)];
    case "directory":
      return [await loadDirectory(db)];
  }
}

function tableOf(source: RowSource): string {
  return source.kind === "response" ? responseTable(source.filterId) : listLayouts[source.list].table;
}

async function loadRows(db: Db, group: readonly RowSource[]): Promise<ParticipantSet[]> {
  const first = group[0] as RowSource;
  const layout = first.kind === "entry" ? listLayouts[first.list] : undefined;
  const test = layout
    ? `${layout.column} = (select number from ${layout.names} where id = wanted.key)`
    : "hash = wanted.key";
  const found = await run<{ members: string | null }>(db, {
    sql: `
      select (select ${packedIntegers("participant")} from ${tableOf(first)} where ${test}) as members
      from unnest($1::${layout ? "text" : "int8"}[]) with ordinality as wanted (key, place) order by place`,
    parameters: [group.map((source) => (source.kind === "entry" ? source.id : source.hash))],
  });
  return found.map(({ members }) => setOf(unpackIntegers(members)));
}

async function loadMatching(
  db: Db,
  source: Extract<SetSource, { kind: "visible" | "answered" }>,
): Promise<ParticipantSet> {
  const parameters = new Parameters();
  const leaf =
    source.kind === "answered" ? leafSql(source, new Map(), parameters) : { test: "not p.banned and not p.deleted" };
  const members = "test" in leaf ? `select number as participant from participant p where ${leaf.test}` : leaf.members;
  const sql = `select ${packedIntegers("participant")} as members from (${members}) as members`;
  const [row] = await run<{ members: string | null }>(db, { sql, parameters: parameters.values });
  return setOf(unpackIntegers(row?.members ?? null));
}

async function loadScale(db: Db, { filterId, scale }: ScaleSource): Promise<RangeIndex> {
  const parameters = new Parameters();
  const pairs = scaleRowsSql(filterId, scale, parameters);
  const sql = `select ${packedIntegers("participant")} as numbers, ${packedFloats("value")} as measures from (${pairs}) as pairs`;
  const [row] = await run<Record<"numbers" | "measures", string | null>>(db, { sql, parameters: parameters.values });
  return RangeIndex.build(unpackIntegers(row?.numbers ?? null), unpackFloats(row?.measures ?? null));
}

async function loadDirectory(db: Db): Promise<Directory> {
  const directory = new Directory();
  for (let after = 0; ; ) {
    // No id holds a line break.
    const [page] = await run<{ last: number | null; numbers: string | null; ids: string }>(db, {
      sql: `
        select max(number) as last, ${packedIntegers("number")} as numbers, string_agg(id, E'\\n') as ids
        from (select number, id from participant where number > $1 order by number limit 50000) as page`,
      parameters: [after],
    });
    if (!page?.last) return directory;
    const numbers = unpackIntegers(page.numbers);
    directory.addAll(numbers, idListFromLines(page.ids, numbers.length) as IdList);
    after = page.last;
  }
}
