import type { Cost } from "../report/results.ts";
import { processKinds, type System } from "../site/system.ts";
import { timed } from "./bench.ts";

/** Adds up what the service, Postgres and the sender use during the rounds of one kind of operation. */
export class Meter {
  private operations = 0;
  private seconds = 0;
  private senderSeconds = 0;
  private walBytes?: number = 0;
  private processorSeconds?: Record<(typeof processKinds)[number], number> = { service: 0, postgres: 0 };

  constructor(private readonly system: Pick<System, "usage">) {}

  /** `work` returns how many operations it did. */
  async round(work: () => Promise<number>): Promise<void> {
    const operations = await this.during(work);
    this.operations += operations;
  }

  /** For work whose operations the caller counts. */
  async during<Result>(work: () => Promise<Result>): Promise<Result> {
    const before = await this.system.usage();
    const senderBefore = process.cpuUsage();
    const [ms, result] = await timed(work);
    const sender = process.cpuUsage(senderBefore);
    const after = await this.system.usage();
    this.senderSeconds += (sender.user + sender.system) / 1e6;
    this.seconds += ms / 1000;

    if (this.walBytes === undefined || before.walBytes === undefined || after.walBytes === undefined)
      this.walBytes = undefined;
    else this.walBytes += after.walBytes - before.walBytes;

    if (!this.processorSeconds || !before.processorSeconds || !after.processorSeconds)
      this.processorSeconds = undefined;
    else
      for (const kind of processKinds)
        this.processorSeconds[kind] += after.processorSeconds[kind] - before.processorSeconds[kind];
    return result;
  }

  cost(): Cost {
    const { operations, seconds, walBytes, processorSeconds, senderSeconds } = this;
    return { operations, seconds, walBytes, processorSeconds, senderSeconds };
  }
}
