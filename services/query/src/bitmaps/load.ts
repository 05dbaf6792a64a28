import { setImmediate as breathe } from "node:timers/promises";
import { leafSql, Parameters, type ScaleSource, type SetSource, type Source } from "@eligo/audience-compiler";
import type { Db } from "@eligo/database";
import { chunks, groupBy, listLayouts, responseTable } from "@eligo/schema";
import { scaleRowsSql } from "../engines/scale-sql.ts";
import { inPieces, packedFloats, packedIntegers, unpackFloats, unpackIntegers } from "../live/packed.ts";
import { run } from "../live/reads.ts";
import type { Directory } from "./directory.ts";
import { isOnParticipant, loadFromParticipants } from "./load-participants.ts";
import { type ParticipantSet, setOf } from "./participant-set.ts";
import { RangeIndex } from "./range-index.ts";

export type Held = ParticipantSet | RangeIndex | Directory;

type RowSource = Extract<SetSource, { kind: "response" | "entry" }>;

interface Piece {
  readonly members: string;
}

/** Groups sources so that each group is one pass over one table. */
export function loadGroups(sources: readonly Source[]): Source[][] {
  const groups = groupBy(sources, (source) => {
    if (isOnParticipant(source)) return "participant";
    return source.kind === "response" || source.kind === "entry" ? tableOf(source) : source.term;
  });
  return [...groups.values()].flatMap((group) => [...chunks(group, 500)]);
}

/** What each source of one group holds, in their order. */
export async function loadGroup(db: Db, group: readonly Source[]): Promise<Held[]> {
  const first = group[0] as Source;
  if (isOnParticipant(first)) return loadFromParticipants(db, group);
  if (first.kind === "answered") return [await loadAnswered(db, first)];
  if (first.kind === "scale") return [await loadScale(db, first)];
  return loadRows(db, group as RowSource[]);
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
  const pieces = inPieces({ members: packedIntegers("participant") }, `${tableOf(first)} where ${test}`);
  const found = await run<Piece & { place: number }>(db, {
    sql: `
      select place::int - 1 as place, members
      from unnest($1::${layout ? "text" : "int8"}[]) with ordinality as wanted (key, place), lateral (${pieces}) as piece`,
    parameters: [group.map((source) => (source.kind === "entry" ? source.id : source.hash))],
  });
  const byPlace = groupBy(found, ({ place }) => place);
  const sets: ParticipantSet[] = [];
  for (const place of group.keys()) sets.push(await setOf(unpacked(byPlace.get(place) ?? [])));
  return sets;
}

async function loadAnswered(db: Db, source: Extract<SetSource, { kind: "answered" }>): Promise<ParticipantSet> {
  const parameters = new Parameters();
  const leaf = leafSql(source, new Map(), parameters);
  const members = "test" in leaf ? `select number as participant from participant p where ${leaf.test}` : leaf.members;
  const sql = inPieces({ members: packedIntegers("participant") }, `(${members}) as found`);
  return setOf(unpacked(await run<Piece>(db, { sql, parameters: parameters.values })));
}

async function loadScale(db: Db, { filterId, scale }: ScaleSource): Promise<RangeIndex> {
  const parameters = new Parameters();
  const sql = inPieces(
    { members: packedIntegers("participant"), measures: packedFloats("value") },
    `(${scaleRowsSql(filterId, scale, parameters)}) as pairs`,
  );
  const pieces = await run<Piece & { measures: string; total: number }>(db, { sql, parameters: parameters.values });
  const total = pieces[0]?.total ?? 0;
  const [numbers, values] = [new Uint32Array(total), new Float64Array(total)];
  let filled = 0;
  for (const { members, measures } of pieces) {
    const some = unpackIntegers(members);
    numbers.set(some, filled);
    values.set(unpackFloats(measures), filled);
    filled += some.length;
    await breathe();
  }
  return RangeIndex.build(numbers, values);
}

function* unpacked(pieces: readonly Piece[]): Generator<Uint32Array> {
  for (const { members } of pieces) yield unpackIntegers(members);
}
