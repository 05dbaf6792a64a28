import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import type { ParticipantDocument } from "@eligo/api";
import { chunks, isList, isQuestion, studyFlags, sum } from "@eligo/schema";
import type pg from "pg";
import type { Panel } from "../panel/panel.ts";
import { type Person, personOf } from "../panel/people.ts";
import { times } from "../panel/random.ts";
import type { Results } from "../report/results.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import type { Bench } from "./bench.ts";

const mostSampled = 10_000;

/** The read model is every table but the event store's, with its indexes and TOAST. */
export async function measureSize(bench: Bench, pool: pg.Pool, query: Endpoint): Promise<Results["size"]> {
  const { rows } = await pool.query<{ readModelBytes: number; eventBytes: number }>(`
    select sum(pg_total_relation_size(relid)) filter (where relname not like 'event%')::float8 as "readModelBytes",
      sum(pg_total_relation_size(relid)) filter (where relname like 'event%')::float8 as "eventBytes"
    from pg_stat_user_tables where schemaname = current_schema()`);
  const { readModelBytes = 0, eventBytes = 0 } = rows[0] ?? {};
  const addedFacts = await factsAddedSinceLoad(bench.panel, query);
  return { facts: (await factsLoaded(bench)) + addedFacts, addedFacts, readModelBytes, eventBytes };
}

// Facts are counted from the generator and from participants' documents, so the count holds however they are stored.

/** Counting takes minutes on a large panel, and a run measures the size twice. */
const countedFacts = new WeakMap<Panel, number>();

async function factsLoaded({ panel, onProgress }: Bench): Promise<number> {
  const counted = countedFacts.get(panel);
  if (counted !== undefined) return counted;
  const total = panel.shape.participants;
  let facts = 0;
  for (let number = 1; number <= total; number++) {
    facts += factsGenerated(personOf(panel, number));
    if (number % 10_000 === 0) {
      onProgress({ step: "Counting facts", done: number, total });
      await yieldToEventLoop();
    }
  }
  countedFacts.set(panel, facts);
  return facts;
}

/** Exact up to 10,000 participants. On a larger panel it is scaled up from that many, evenly spread. */
async function factsAddedSinceLoad(panel: Panel, query: Endpoint): Promise<number> {
  const { participants } = panel.shape;
  const sampled = Math.min(participants, mostSampled);
  // Counting down from the last leaves the heaviest participant, who gets extra events, out of a sample.
  const numbers = times(sampled, (index) => participants - Math.floor((index * participants) / sampled));
  let added = 0;
  for (const some of chunks(numbers, 250)) {
    const people = some.map((number) => personOf(panel, number));
    const found = await query.require<{ participants: ParticipantDocument[] }>("/v1/participants/lookup", {
      ids: people.map(({ id }) => id),
    });
    added += sum(found.participants.map(factsInDocument)) - sum(people.map(factsGenerated));
  }
  return Math.round((added * participants) / sampled);
}

const flagBits = Object.values(studyFlags);

/** How many lists a study is in, by the byte of its flags. */
const listsByFlags = times(256, (flags) => flagBits.filter((bit) => flags & bit).length);

function factsGenerated({ answers, flags, groups }: Person): number {
  let facts = groups.length;
  for (const [{ filterId }, choices] of answers) if (isQuestion(filterId)) facts += choices.length;
  for (const own of flags) facts += listsByFlags[own] as number;
  return facts;
}

function factsInDocument({ data }: ParticipantDocument): number {
  const counted = Object.entries(data).filter(([filterId]) => isQuestion(filterId) || isList(filterId));
  return sum(counted.map(([, values]) => values.length));
}
