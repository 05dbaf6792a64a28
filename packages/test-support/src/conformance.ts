import { deepStrictEqual } from "node:assert";
import { readdirSync, readFileSync } from "node:fs";
import type { Api } from "./api.ts";

const folder = new URL("../../../test/conformance/", import.meta.url);

export interface ConformanceCase {
  readonly name: string;
  readonly about: string;
  /** The clock must stand here. */
  readonly now: string;
  readonly events: readonly { readonly participantId?: string }[];
  readonly studies: Readonly<Record<string, object>>;
  readonly checks: readonly Check[];
}

type Check =
  | { readonly criteria: unknown; readonly activeWithinDays?: number | null; readonly matches: readonly string[] }
  | { readonly criteria: unknown; readonly error: string }
  | { readonly participant: string; readonly studies: readonly string[] };

export const conformanceCases: readonly ConformanceCase[] = readdirSync(folder).map((name) => ({
  name,
  ...JSON.parse(readFileSync(new URL(name, folder), "utf8")),
}));

/** Plays a case into an empty service, and checks it on bitmaps, on SQL and by the predicate. */
export async function runConformanceCase(
  one: ConformanceCase,
  writer: Api,
  readers: readonly Api[] = [writer],
): Promise<void> {
  await writer.ingest(one.events);
  for (const [id, study] of Object.entries(one.studies)) await writer.ok("PUT", `/v1/studies/${id}`, study);
  for (const check of one.checks) {
    const holds = (actual: unknown, expected: unknown, how: string): void =>
      deepStrictEqual({ how, check, result: actual }, { how, check, result: expected });
    for (const reader of readers) {
      if ("participant" in check) {
        holds(
          idsOf((await reader.ok("GET", `/v1/participants/${check.participant}/studies`)).studies),
          check.studies.toSorted(),
          "list",
        );
      } else if ("error" in check) {
        for (const engine of ["bitmap", "sql"]) {
          holds(
            (await reader.send("POST", "/v1/count", { criteria: check.criteria, engine })).body.error?.code,
            check.error,
            engine,
          );
        }
        holds(
          (await writer.send("PUT", "/v1/studies/probe", { criteria: check.criteria })).body.error?.code,
          check.error,
          "study",
        );
      } else {
        const { matches, ...audience } = check;
        for (const engine of ["bitmap", "sql"]) {
          const { count, engine: used } = await reader.ok("POST", "/v1/count", { ...audience, engine });
          const { participants } = await reader.ok("POST", "/v1/search", { ...audience, engine, fields: [] });
          holds([used, count, idsOf(participants)], [engine, matches.length, matches.toSorted()], engine);
        }
        holds(await byPredicate(one, audience, writer, reader), matches.toSorted(), "predicate");
      }
    }
  }
}

/** A study has no activity window, so the window is written into its criteria. */
async function byPredicate(
  { events }: ConformanceCase,
  audience: { criteria: unknown; activeWithinDays?: number | null },
  writer: Api,
  reader: Api,
): Promise<string[]> {
  const { criteria, activeWithinDays: days = 90 } = audience;
  const window =
    days === null ? [] : [{ type: "DATE_RANGE", filterId: "last-active-at", selectedRange: { lower: `${days} DAYS` } }];
  await writer.ok("PUT", "/v1/studies/probe", { criteria: { type: "AND", criteria: [criteria, ...window] } });
  const eligible: string[] = [];
  for (const id of new Set(events.flatMap(({ participantId }) => participantId ?? []))) {
    const listed = idsOf((await reader.ok("GET", `/v1/participants/${id}/studies`)).studies).includes("probe");
    deepStrictEqual((await reader.ok("GET", `/v1/participants/${id}/studies/probe/eligibility`)).eligible, listed);
    if (listed) eligible.push(id);
  }
  await writer.ok("PATCH", "/v1/studies/probe", { status: "closed" });
  return eligible.sort();
}

function idsOf(things: readonly { id: string }[]): string[] {
  return things.map(({ id }) => id).sort();
}
