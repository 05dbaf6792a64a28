import { setImmediate as breathe } from "node:timers/promises";
import { directorySource, type Source, scaleSource, visibleSource } from "@eligo/audience-compiler";
import type { Db } from "@eligo/database";
import { type Scale, typedColumns } from "@eligo/schema";
import { inOnePiece, packedFloats, packedIntegers, unpackFloats, unpackIntegers } from "../live/packed.ts";
import { run } from "../live/reads.ts";
import { Bitset } from "./bitset.ts";
import { Directory } from "./directory.ts";
import type { Held } from "./load.ts";
import { RangeIndex } from "./range-index.ts";

/** The sources that come from the columns of `participant`. Any number of them are loaded in one pass. */
const participantSources: readonly Source[] = [
  visibleSource,
  directorySource,
  ...[...typedColumns].map(([filterId, { scale }]) => scaleSource(filterId, scale)),
];

export function isOnParticipant(source: Source): boolean {
  return source.kind === "scale" ? typedColumns.has(source.filterId) : participantSources.includes(source);
}

/** About what those sources take together. */
const bytesEach = 120;

/** What to load before the first request. These take longest, and most audiences need some. */
export async function startingSources(db: Db, maxBytes: number): Promise<readonly Source[]> {
  const allFit = (await highestNumber(db)) * bytesEach <= maxBytes / 2;
  return allFit ? participantSources : [visibleSource, scaleSource("last-active-at", "date")];
}

async function highestNumber(db: Db): Promise<number> {
  const last = await db.selectFrom("participant").select("number").orderBy("number", "desc").limit(1).execute();
  return last[0]?.number ?? 0;
}

const numbersInPage = 2 ** 13;

/** Builds one source from the pages of the table. */
interface Collector {
  /** What it needs of a page, as one value. */
  readonly aggregate: string;
  add(numbers: Uint32Array, value: string | null): void;
  finish(): Held | Promise<Held>;
}

export async function loadFromParticipants(db: Db, sources: readonly Source[]): Promise<Held[]> {
  const highest = await highestNumber(db);
  const collectors = sources.map((source) => collectorFor(source, highest));
  const sql = `
    select ${inOnePiece(packedIntegers("number"))} as numbers, ${collectors.map(({ aggregate }, place) => `${aggregate} as "${place}"`).join()}
    from participant where number > $1 and number <= $1 + ${numbersInPage}`;
  const read = (after: number): Promise<Record<string, string | null>[]> => run(db, { sql, parameters: [after] });

  let [page] = await read(0);
  for (let after = numbersInPage; page; after += numbersInPage) {
    const taken = page;
    const collect = async (): Promise<void> => {
      await breathe();
      const numbers = unpackIntegers(taken.numbers ?? null);
      for (const [place, collector] of collectors.entries()) collector.add(numbers, taken[place] ?? null);
    };
    // Postgres packs the next page while this one is taken apart.
    [[page]] = await Promise.all([after < highest ? read(after) : [], collect()]);
  }
  const loaded: Held[] = [];
  for (const collector of collectors) loaded.push(await collector.finish());
  return loaded;
}

function collectorFor(source: Source, highest: number): Collector {
  if (source.kind !== "scale") return source.kind === "directory" ? directory(highest) : visible();
  const { column, scale } = typedColumns.get(source.filterId) as { column: string; scale: Scale };
  return measures(column, scale, highest);
}

function visible(): Collector {
  const [everyone, hidden]: [Uint32Array[], Uint32Array[]] = [[], []];
  return {
    aggregate: `encode(${packedIntegers("number").bytes} filter (where banned or deleted), 'base64')`,
    add(numbers, packed) {
      everyone.push(numbers);
      hidden.push(unpackIntegers(packed));
    },
    finish() {
      const bits = new Bitset();
      for (const numbers of everyone) bits.addMany(numbers);
      for (const numbers of hidden) bits.removeMany(numbers);
      return bits;
    },
  };
}

function directory(highest: number): Collector {
  const ids = new Directory(highest);
  return {
    // No id holds a line break.
    aggregate: "string_agg(id, E'\\n')",
    add: (numbers, lines) => ids.addAll(numbers, lines ?? ""),
    finish: () => ids,
  };
}

/** Postgres sends a date as days since 2000, and `-infinity` as the least integer. */
const [day2000, noDate] = [10_957, 2 ** 31];

function measures(column: string, scale: Scale, highest: number): Collector {
  const [owners, values] = [new Uint32Array(highest), new Float64Array(highest)];
  let size = 0;
  return {
    aggregate: inOnePiece(
      scale === "date"
        ? { bytes: `string_agg(date_send(coalesce(${column}, '-infinity')), '')`, width: 4 }
        : packedFloats(`coalesce(${column}, 'NaN')`),
    ),
    add(numbers, packed) {
      const given = scale === "date" ? daysOf(unpackIntegers(packed)) : unpackFloats(packed);
      for (let place = 0; place < given.length; place++) {
        if (Number.isNaN(given[place])) continue;
        owners[size] = numbers[place] as number;
        values[size++] = given[place] as number;
      }
    },
    finish: () => RangeIndex.build(owners.subarray(0, size), values.subarray(0, size)),
  };
}

function daysOf(dates: Uint32Array): Float64Array {
  const days = new Float64Array(dates.length);
  for (let place = 0; place < dates.length; place++)
    days[place] = dates[place] === noDate ? Number.NaN : ((dates[place] as number) | 0) + day2000;
  return days;
}
