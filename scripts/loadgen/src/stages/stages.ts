import { duckDbFileBytes, loadDuckDb } from "../peers/duckdb.ts";
import { loadPostgresPeer, type PostgresLayout } from "../peers/in-postgres.ts";
import { jsonbLayout } from "../peers/jsonb.ts";
import { textbookLayout } from "../peers/textbook.ts";
import type { PeerResult, Results, ServiceMemory, StageName } from "../report/results.ts";
import { requireRoom } from "../site/disk.ts";
import type { LocalSystem } from "../site/local-system.ts";
import { environmentFor } from "../site/service.ts";
import type { System } from "../site/system.ts";
import { type Teardown, temporaryFolder } from "../site/teardown.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import { timeAdmissions } from "./admissions.ts";
import { type Bench, countBy, counting } from "./bench.ts";
import { type Counter, type OpenedCounter, timeBitmaps } from "./bitmap.ts";
import { timeClicks } from "./clicks.ts";
import { timeColdCounts } from "./cold.ts";
import { timeCRoaring } from "./croaring.ts";
import { measureEventCost } from "./event-cost.ts";
import { timeImports } from "./import.ts";
import { timeIngest } from "./ingest.ts";
import { timeMixedTraffic } from "./mixed.ts";
import { timeNeighbours } from "./neighbours.ts";
import { timeOverload } from "./overload.ts";
import { timeQuotas } from "./quotas.ts";
import { measureCountCost, measureListCost } from "./read-cost.ts";
import { timeHttpCounts, timeInsight, timeLists } from "./reads.ts";
import type { Rounds } from "./rounds.ts";
import { timeSearches } from "./search.ts";
import { measureSize } from "./size.ts";
import { timeSustainedIngest } from "./sustained.ts";
import { countLimitMs, timeBoxed, timePeer } from "./time-boxed.ts";

export type Stages = { readonly [Name in StageName]?: () => Rounds<Results[Name]> | Promise<Results[Name]> };

/** Opens the query service in this process. */
export type OpenCounter = (environment: NodeJS.ProcessEnv) => Promise<OpenedCounter>;

/** The stages that need only HTTP. */
export function trafficStages(bench: Bench, system: System): Stages {
  const withMemory = <Result>(measure: (query: Endpoint) => Rounds<Result>) =>
    async function* (): Rounds<Result & ServiceMemory> {
      const result = yield* measure((await system.reach()).query);
      return { ...result, memoryBytes: await system.memoryBytes() };
    };
  return {
    http: withMemory((query) => timeHttpCounts(bench, query)),
    insight: withMemory((query) => timeInsight(bench, query)),
    list: withMemory((query) => timeLists(bench, query)),
    search: withMemory((query) => timeSearches(bench, query)),
    quotas: withMemory((query) => timeQuotas(bench, query)),
    "list-cost": withMemory(() => measureListCost(bench, system)),
    "count-cost": withMemory(() => measureCountCost(bench, system)),
    mixed: withMemory(() => timeMixedTraffic(bench, system)),
    "event-cost": () => measureEventCost(bench, system),
    overload: withMemory(() => timeOverload(bench, system)),
    neighbours: withMemory(() => timeNeighbours(bench, system)),
    ingest: () => timeIngest(bench, system),
    sustained: () => timeSustainedIngest(bench, system),
    admissions: () => timeAdmissions(bench, system),
  };
}

/** The stages that any build can run, where the benchmark starts its services. */
export function serviceStages(
  bench: Bench,
  system: LocalSystem,
  importRows: readonly number[],
  teardown: Teardown,
): Stages {
  const size = async (): Promise<Results["size"]> => {
    await system.stopServices();
    const { endpoint, stop } = await system.start();
    return measureSize(bench, system.pool, endpoint).finally(stop);
  };
  return {
    ...trafficStages(bench, system),
    size,
    "size-after": size,
    cold: () => timeColdCounts(bench, () => system.start()),
    clicks: () => timeClicks(bench, () => system.start()),
    async *import() {
      await system.stopServices();
      return yield* timeImports(bench, system, importRows, teardown);
    },
    // Another build's engine cannot be opened in this process, so both sides of a comparison are asked over HTTP.
    async *sql() {
      const { endpoint, stop } = await system.start();
      try {
        return yield* timeSql(bench, (request) => endpoint.require("/v1/count", request));
      } finally {
        await stop();
      }
    },
  };
}

/** The stages that run this build's engine in this process. */
export function engineStages(bench: Bench, system: LocalSystem, openCounter: OpenCounter): Stages {
  const open = (): ReturnType<OpenCounter> => openCounter(environmentFor(system.site.url));
  async function* sql(): Rounds<Results["sql"]> {
    const counter = await open();
    try {
      return yield* timeSql(bench, counter.count);
    } finally {
      await counter.close();
    }
  }
  return {
    async bitmap() {
      const counter = await open();
      return timeBitmaps(bench, counter.count).finally(counter.close);
    },
    async croaring() {
      await system.stopServices();
      return timeCRoaring(bench, open);
    },
    ...(!bench.takesTurns && { sql }),
  };
}

export function peerStages(bench: Bench, system: LocalSystem, teardown: Teardown): Stages {
  const { panel, onProgress } = bench;
  async function* inPostgres(layout: PostgresLayout): Rounds<PeerResult> {
    await system.stopServices();
    if (system.site.folder) await requireRoom(system.site.folder, layout.bytes);
    return yield* timePeer(bench, () => loadPostgresPeer(system.pool, panel, layout, countLimitMs(bench), onProgress));
  }
  return {
    async *duckdb() {
      await system.stopServices();
      const folder = await temporaryFolder(teardown);
      await requireRoom(folder, duckDbFileBytes(panel));
      return yield* timePeer(bench, () => loadDuckDb(panel, folder, onProgress));
    },
    textbook: () => inPostgres(textbookLayout(panel)),
    jsonb: () => inPostgres(jsonbLayout(panel)),
  };
}

async function* timeSql(bench: Bench, count: Counter): Rounds<Results["sql"]> {
  const timings = yield* timeBoxed(bench, async (criteria) =>
    countBy("sql", await count(counting(bench.panel, criteria, "sql"))),
  );
  return { timings };
}
