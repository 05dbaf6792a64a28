import { duckDbFileBytes, loadDuckDb } from "../peers/duckdb.ts";
import { loadPostgresPeer, type PostgresLayout } from "../peers/in-postgres.ts";
import { jsonbLayout } from "../peers/jsonb.ts";
import { PeerUnavailable } from "../peers/peer.ts";
import { textbookLayout } from "../peers/textbook.ts";
import type { PeerResult, Results, StageName } from "../report/results.ts";
import { lackOfRoom } from "../site/disk.ts";
import type { Site } from "../site/prepare.ts";
import { environmentFor, type Role, type Service, startService } from "../site/service.ts";
import { type Teardown, temporaryFolder } from "../site/teardown.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import { type Bench, countBy, counting } from "./bench.ts";
import { type Counter, timeBitmaps } from "./bitmap.ts";
import { timeColdCounts } from "./cold.ts";
import { timeIngest } from "./ingest.ts";
import { timeMixedTraffic } from "./mixed.ts";
import { timeHttpCounts, timeInsight, timeLists } from "./reads.ts";
import { measureSize } from "./size.ts";
import { countLimitMs, timeBoxed, timePeer } from "./time-boxed.ts";
import { warmPostgres } from "./warm-postgres.ts";

export type Stages = { readonly [Name in StageName]: () => Promise<Results[Name]> };

/** How to run Eligo. */
export interface Programs {
  /** The script of the `eligo` command. */
  readonly program: string;
  /** An admin key, where the database has keys. */
  readonly key?: string;
  /** Opens the query service in this process. */
  openCounter(environment: NodeJS.ProcessEnv): Promise<{ count: Counter; close(): Promise<void> }>;
}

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
  { program, key, openCounter }: Programs,
  teardown: Teardown,
): Stages {
  const { panel, onProgress } = bench;
  const start = (role: Role): Promise<Service> => startService({ program, role, databaseUrl: site.url, key }, teardown);
  const running = new Map<Role, Service>();
  const reach = async (role: Role): Promise<Endpoint> => {
    if (running.size === 0) await warmPostgres(site.database, onProgress);
    const service = running.get(role) ?? (await start(role));
    running.set(role, service);
    return service.endpoint;
  };
  const inProcess = async <Result>(measure: (count: Counter) => Promise<Result>): Promise<Result> => {
    const counter = await openCounter(environmentFor(site.url));
    return measure(counter.count).finally(counter.close);
  };
  const inPostgres = async (layout: PostgresLayout): Promise<PeerResult> => {
    if (site.folder) await requireRoom(site.folder, layout.bytes);
    return timePeer(bench, () => loadPostgresPeer(site.database.pool, panel, layout, countLimitMs(bench), onProgress));
  };
  return {
    ...trafficStages(bench, rate, reach),
    size: () => measureSize(site.database),
    bitmap: () => inProcess((count) => timeBitmaps(bench, count)),
    sql: () =>
      inProcess(async (count) => ({
        timings: await timeBoxed(bench, async (criteria) =>
          countBy("sql", await count(counting(panel, criteria, "sql"))),
        ),
      })),
    cold: () => timeColdCounts(bench, () => start("query")),
    async duckdb() {
      const folder = await temporaryFolder(teardown);
      await requireRoom(folder, duckDbFileBytes(panel));
      return timePeer(bench, () => loadDuckDb(panel, folder, onProgress));
    },
    textbook: () => inPostgres(textbookLayout(panel)),
    jsonb: () => inPostgres(jsonbLayout(panel)),
  };
}

async function requireRoom(folder: string, bytes: number): Promise<void> {
  const lack = await lackOfRoom(folder, bytes);
  if (lack) throw new PeerUnavailable(`${lack}; compare it on a smaller panel`);
}
