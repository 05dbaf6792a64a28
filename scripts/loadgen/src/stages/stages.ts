import { loadDuckDb } from "../peers/duckdb.ts";
import { loadPostgresPeer, type PostgresLayout } from "../peers/in-postgres.ts";
import { jsonbLayout } from "../peers/jsonb.ts";
import { PeerUnavailable } from "../peers/peer.ts";
import { textbookLayout } from "../peers/textbook.ts";
import type { PeerResult, Results, StageName } from "../report/results.ts";
import { lackOfRoom } from "../site/disk.ts";
import type { Site } from "../site/prepare.ts";
import type { Role, Service } from "../site/service.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import { type Bench, counting } from "./bench.ts";
import { type Counter, timeBitmaps } from "./bitmap.ts";
import { timeColdCounts } from "./cold.ts";
import { timeIngest } from "./ingest.ts";
import { timeMixedTraffic } from "./mixed.ts";
import { timeHttpCounts, timeInsight, timeLists } from "./reads.ts";
import { measureSize } from "./size.ts";
import { countLimitMs, timeBoxed, timePeer } from "./time-boxed.ts";

export type Stages = { readonly [Name in StageName]: () => Promise<Results[Name]> };

/** Opens the query service in this process. */
export type OpenCounter = (databaseUrl: string) => Promise<{ count: Counter; close(): Promise<void> }>;

/** The stages that need only HTTP. */
export function trafficStages(
  bench: Bench,
  rate: number,
  reach: (role: Role) => Promise<Endpoint>,
): Pick<Stages, "http" | "insight" | "list" | "mixed" | "ingest"> {
  const onQuery =
    <Result>(measure: (bench: Bench, query: Endpoint) => Promise<Result>) =>
    async (): Promise<Result & { residentBytes?: number }> => {
      const query = await reach("query");
      return { ...(await measure(bench, query)), residentBytes: await query.residentBytes() };
    };
  return {
    http: onQuery(timeHttpCounts),
    insight: onQuery(timeInsight),
    list: onQuery(timeLists),
    mixed: onQuery(async (_, query) => timeMixedTraffic(bench, query, await reach("ingest"), rate)),
    async ingest() {
      return timeIngest(bench, await reach("ingest"));
    },
  };
}

/** Every stage, on a database of the benchmark's own. A service starts when first needed, and then stays. */
export function siteStages(
  bench: Bench,
  rate: number,
  site: Site,
  openCounter: OpenCounter,
  start: (role: Role) => Promise<Service>,
): Stages {
  const { panel, onProgress } = bench;
  const running = new Map<Role, Service>();
  const reach = async (role: Role): Promise<Endpoint> => {
    const service = running.get(role) ?? (await start(role));
    running.set(role, service);
    return service.endpoint;
  };
  const inProcess = async <Result>(measure: (count: Counter) => Promise<Result>): Promise<Result> => {
    const counter = await openCounter(site.url);
    return measure(counter.count).finally(counter.close);
  };
  const inPostgres = async (layout: PostgresLayout): Promise<PeerResult> => {
    const lack = site.folder && (await lackOfRoom(site.folder, layout.bytes));
    if (lack) throw new PeerUnavailable(`${lack}; compare it on a smaller panel`);
    return timePeer(bench, () => loadPostgresPeer(site.database.pool, panel, layout, countLimitMs(bench), onProgress));
  };
  return {
    ...trafficStages(bench, rate, reach),
    size: () => measureSize(site.database),
    bitmap: () => inProcess((count) => timeBitmaps(bench, count)),
    sql: () =>
      inProcess(async (count) => ({
        timings: await timeBoxed(bench, (criteria) => count(counting(panel, criteria, "sql"))),
      })),
    cold: () => timeColdCounts(bench, () => start("query")),
    duckdb: () => timePeer(bench, () => loadDuckDb(panel, onProgress)),
    textbook: () => inPostgres(textbookLayout(panel)),
    jsonb: () => inPostgres(jsonbLayout(panel)),
  };
}
