import type pg from "pg";
import type { NextKey } from "../traffic/callers.ts";
import { addKeys, removeKeys } from "./keys.ts";
import { findServerProcess, walBytes } from "./postgres.ts";
import type { Site } from "./prepare.ts";
import { peakMemoryOf, processorSeconds, signalTree } from "./processes.ts";
import { environmentFor, type Service, type ServiceOptions, startService } from "./service.ts";
import type { Services, System, Usage } from "./system.ts";
import { type Teardown, temporaryFolder } from "./teardown.ts";

export interface Build {
  /** The script of the `eligo` command. */
  readonly program: string;
  /** How many query processes it runs behind one port. */
  readonly workers: number;
}

/** One build on its own panel. Its services are started and stopped by the benchmark. */
export class LocalSystem implements System {
  readonly pool: pg.Pool;
  private readonly running = new Set<Service>();
  private lasting?: Service;
  private nextKey?: NextKey;
  private state: "running" | "paused" | "closed" = "running";

  /** `beforeTraffic` runs before the service that stays up is started. */
  static async open(
    build: Build,
    site: Site,
    beforeTraffic: () => Promise<void>,
    teardown: Teardown,
  ): Promise<LocalSystem> {
    const logFolder = await temporaryFolder(teardown);
    const system = new LocalSystem(build, site, beforeTraffic, logFolder, await findServerProcess(site.database.pool));
    teardown.add(() => system.close());
    return system;
  }

  private constructor(
    readonly build: Build,
    readonly site: Site,
    private readonly beforeTraffic: () => Promise<void>,
    private readonly logFolder: string,
    private readonly postgresPid: number | undefined,
  ) {
    this.pool = site.database.pool;
  }

  /** The service starts when first needed, and stays until `stopServices`. */
  async reach(): Promise<Services> {
    if (!this.lasting) {
      await this.beforeTraffic();
      this.lasting = await this.start();
      await this.lasting.endpoint.untilIdle();
    }
    return { query: this.lasting.endpoint, ingest: this.lasting.endpoint };
  }

  /** A new `eligo serve` on the panel, for the caller to stop. */
  async start(): Promise<Service> {
    this.nextKey ??= await addKeys(this.pool);
    const { workers } = this.build;
    const args = workers > 1 ? ["--workers", String(workers)] : [];
    return this.serve({ args, environment: environmentFor(this.site.url), nextKey: this.nextKey });
  }

  /** A new service of this build on any database. */
  async serve(options: Omit<ServiceOptions, "program" | "logFolder">): Promise<Service> {
    const { build, logFolder, running } = this;
    const service = await startService({ ...options, program: build.program, logFolder }, (one) => running.add(one));
    return { ...service, stop: () => service.stop().finally(() => running.delete(service)) };
  }

  async stopServices(): Promise<void> {
    await Promise.all([...this.running].map((service) => service.stop()));
    this.running.clear();
    this.lasting = undefined;
  }

  async usage(): Promise<Usage> {
    const wal = await walBytes(this.pool);
    const service = this.lasting && processorSeconds(this.lasting.pid);
    const postgres = this.postgresPid === undefined ? undefined : processorSeconds(this.postgresPid);
    const isKnown = service !== undefined && postgres !== undefined;
    return { walBytes: wal, processorSeconds: isKnown ? { service, postgres } : undefined };
  }

  async memoryBytes(): Promise<number[]> {
    if (!this.lasting) return [];
    const peaks = peakMemoryOf(this.lasting.pid);
    return peaks.length > 0 ? peaks : this.lasting.endpoint.residentBytes();
  }

  /**
   * Stops the services and Postgres where they stand, so that a vacuum or a checkpoint waits for this build's next
   * turn and is charged to it. Nothing else may be using that Postgres.
   */
  pause(): void {
    if (this.state !== "running") return;
    this.state = "paused";
    for (const pid of this.roots()) signalTree(pid, "SIGSTOP");
  }

  resume(): void {
    if (this.state !== "paused") return;
    this.state = "running";
    for (const pid of this.roots().reverse()) signalTree(pid, "SIGCONT");
  }

  private roots(): number[] {
    return [...[...this.running].map(({ pid }) => pid), ...(this.postgresPid ? [this.postgresPid] : [])];
  }

  private async close(): Promise<void> {
    this.resume();
    this.state = "closed";
    await this.stopServices();
    if (this.nextKey) await removeKeys(this.pool);
  }
}
