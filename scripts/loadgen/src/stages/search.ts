import type { ParticipantDocument } from "@eligo/api";
import { AudienceSource } from "../panel/audiences.ts";
import type { Criteria } from "../panel/criteria.ts";
import { times } from "../panel/random.ts";
import { type Results, type SortKind, sortKinds } from "../report/results.ts";
import { latencyOf } from "../report/statistics.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import { asking, type Bench, timed } from "./bench.ts";
import type { Rounds } from "./rounds.ts";
import { warmUpOver } from "./warm-up.ts";

const pageSize = 100;

/** Of each kind, one that nearly everyone has and one that many have not answered. */
export const sortFilters: Readonly<Record<SortKind, readonly string[]>> = {
  number: ["age", "household-income"],
  date: ["joined-at", "last-moved-home"],
  choice: ["current-country-of-residence", "ethnicity"],
};

interface Page {
  readonly total: number;
  readonly participants: readonly Pick<ParticipantDocument, "data">[];
}

/** The first page of sorted searches, one at a time. The audiences' bitmaps are in memory, and nothing is sorted ahead. */
export async function* timeSearches(bench: Bench, query: Endpoint): Rounds<Results["search"]> {
  const { panel, seconds, onProgress } = bench;
  const source = new AudienceSource(panel, "search");
  const rounds = times(Math.max(Math.ceil(seconds), 2), () => sortKinds.map(() => source.everyday().criteria));
  await warmUpOver(query, bench, rounds.flat());

  const ms: Record<SortKind, number[]> = { number: [], date: [], choice: [] };
  for (const [round, audiences] of rounds.entries()) {
    for (const [index, kind] of sortKinds.entries()) {
      yield;
      const by = sortFilters[kind][round % 2] as string;
      const direction = round % 4 < 2 ? "asc" : "desc";
      const search = { ...asking(panel, audiences[index] as Criteria), sort: { by, direction }, fields: [by] };
      const [took, page] = await timed(() => query.require<Page>("/v1/search", { ...search, limit: pageSize }));
      checkPage(page, by, direction);
      ms[kind].push(took);
    }
    onProgress({ step: "Searching", done: round + 1, total: rounds.length });
  }
  return { number: latencyOf(ms.number), date: latencyOf(ms.date), choice: latencyOf(ms.choice) };
}

function checkPage({ total, participants }: Page, by: string, direction: "asc" | "desc"): void {
  if (participants.length !== Math.min(total, pageSize))
    throw new Error(`The first page of ${total} participants, sorted by ${by}, has ${participants.length}.`);
  const values = participants.flatMap(({ data }) => data[by] ?? []);
  const keys = values.map((value) => (typeof value === "string" ? value.toLowerCase() : value));
  const ascending = direction === "asc" ? keys : keys.toReversed();
  if (ascending.some((key, index) => key < (ascending[index - 1] ?? key)))
    throw new Error(`A page that was sorted by ${by} is out of order.`);
}
