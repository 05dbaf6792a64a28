import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { directorySource, type Source, scaleSource, visibleSource } from "@eligo/audience-compiler";
import type { Db } from "@eligo/database";
import { chunks, typedColumns } from "@eligo/schema";
import { type Parts, unpackMembers } from "@eligo/stored-sets";
import { Directory } from "../ids/directory.ts";
import { type Scratch, Shared } from "../memory/ownership.ts";
import { RangeIndex } from "../ranges/range-index.ts";
import { type ParticipantSet, setOf } from "../sets/participant-set.ts";
import { SparseSet } from "../sets/sparse-set.ts";

/** A source in memory. */
export type Loaded = ParticipantSet | RangeIndex | Directory;

/** So many sets are read together, which bounds what is in transit. */
const setsPerRead = 100;

/** Groups sources so that each group is a few megabytes to read. */
export function loadGroups(sources: readonly Source[]): Source[][] {
  const isLarge = ({ kind }: Source): boolean => kind === "scale" || kind === "directory";
  return [
    ...chunks(
      sources.filter((source) => !isLarge(source)),
      setsPerRead,
    ),
    ...sources.filter(isLarge).map((source) => [source]),
  ];
}

/** Each source of one group in its form for memory. `scratch` frees those that nobody else holds by its end. */
export async function unpackGroup(
  group: readonly Source[],
  contents: readonly Parts[],
  scratch: Scratch,
): Promise<Shared<Loaded>[]> {
  const loaded: Shared<Loaded>[] = [];
  for (const [index, source] of group.entries()) {
    if (index % 16 === 15) await yieldToEventLoop();
    loaded.push(scratch.own(new Shared(await unpack(source, contents[index] as Parts))));
  }
  return loaded;
}

function unpack({ kind }: Source, parts: Parts): Loaded | Promise<Loaded> {
  if (kind === "scale") return RangeIndex.from(parts);
  if (kind === "directory") return Directory.from(parts);
  const set = setOf(unpackMembers(parts.get(0)));
  return kind === "visible" && set instanceof SparseSet ? set.toBitset() : set;
}

/** About what the ids and the built-in numbers and dates take together, for each participant. */
const builtInBytes = 100;

/** What to load before the first request. These are the largest sources, and most requests need some. */
export async function startingSources(db: Db, maxBytes: number): Promise<readonly Source[]> {
  const last = await db.selectFrom("participant").select("number").orderBy("number", "desc").limit(1).execute();
  if ((last[0]?.number ?? 0) * builtInBytes > maxBytes / 2)
    return [visibleSource, scaleSource("last-active-at", "date")];
  return [
    visibleSource,
    ...[...typedColumns].map(([filterId, { scale }]) => scaleSource(filterId, scale)),
    directorySource,
  ];
}
