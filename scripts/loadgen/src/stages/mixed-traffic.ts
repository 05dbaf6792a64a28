import { sum } from "@eligo/schema";
import { AudienceSource } from "../panel/audiences.ts";
import { activeParticipant } from "../panel/people.ts";
import { Random, times } from "../panel/random.ts";
import type { Conditions, Results } from "../report/results.ts";
import type { Services, System } from "../site/system.ts";
import { EventSource } from "../traffic/events.ts";
import { during, type Outcome, prepare } from "../traffic/send.ts";
import { wakingRarely } from "../traffic/waking-rarely.ts";
import type { Bench } from "./bench.ts";
import { Meter } from "./meter.ts";
import { Publisher } from "./publisher.ts";
import { countRequest, listRequest } from "./requests.ts";
import { type Rounds, roundLengths } from "./rounds.ts";
import { ListSources, servedOf } from "./served.ts";
import { type SteadyEvents, sendSteadyEvents } from "./steady-events.ts";
import { warmUpOver } from "./warm-up.ts";

/** Of every ten reads, seven are lists (0) and three are counts (1). */
const callerPattern = [1, 0, 0, 1, 0, 0, 0, 1, 0, 0];
const countShare = sum(callerPattern) / callerPattern.length;

export interface ByKind<Value> {
  readonly lists: Value;
  readonly counts: Value;
}

/** Requests that were made ahead of time. */
export type Reads = ByKind<readonly Buffer[]>;

/** Divides a number of reads, or a rate, between lists and counts. */
export function byKind(total: number): ByKind<number> {
  return { lists: total * (1 - countShare), counts: total * countShare };
}

export interface Pace {
  /** Reads a second. */
  readonly rate: number;
  readonly connections: ByKind<number>;
  /** What is still unsent after this long is dropped. */
  readonly withinSeconds: number;
}

/** Participants' lists and researchers' counts, while events arrive and studies are published. */
export class MixedTraffic {
  private readonly audiences: AudienceSource;
  private readonly random: Random;
  private readonly events: EventSource;

  /** `purpose` chooses the audiences and the participants. */
  static async open(bench: Bench, system: System, purpose: string): Promise<MixedTraffic> {
    const services = await system.reach();
    return new MixedTraffic(bench, system, services, await Publisher.open(bench.panel, services), purpose);
  }

  private constructor(
    private readonly bench: Bench,
    private readonly system: System,
    private readonly services: Services,
    private readonly publisher: Publisher,
    purpose: string,
  ) {
    this.audiences = new AudienceSource(bench.panel, purpose, { volatile: true });
    this.random = new Random(bench.panel.shape.seed, `${purpose} lists`);
    this.events = new EventSource(bench.panel);
  }

  /** One lot of reads for each size. Every count is of another audience, whose bitmaps are brought into memory first. */
  async draw<const Sizes extends readonly number[]>(sizes: Sizes): Promise<{ [Lot in keyof Sizes]: Reads }> {
    const { panel } = this.bench;
    const { query } = this.services;
    const [platform, researchers] = [query.as("platform"), query.as("researchers")];
    const lots = sizes.map(byKind).map(({ lists, counts }) => ({
      participants: times(Math.ceil(lists), () => activeParticipant(panel, this.random)),
      audiences: times(Math.ceil(counts), () => this.audiences.everyday().criteria),
    }));
    await warmUpOver(
      query,
      this.bench,
      lots.flatMap(({ audiences }) => audiences),
    );
    return lots.map(({ participants, audiences }) => ({
      lists: participants.map((number) => listRequest(platform, panel, number)),
      counts: audiences.map((criteria) => countRequest(researchers, panel, criteria)),
    })) as { [Lot in keyof Sizes]: Reads };
  }

  /** Lists and counts each keep their own schedule, so that neither waits in the sender for the other. */
  async prepareAtPace(
    reads: Reads,
    { rate, connections, withinSeconds }: Pace,
  ): Promise<() => Promise<ByKind<Outcome>>> {
    const prepareKind = (kind: keyof Reads): ReturnType<typeof prepare> =>
      prepare(this.services.query, {
        rate: byKind(rate)[kind],
        connections: connections[kind],
        requestAt: during(withinSeconds, (index) => reads[kind][index]),
      });
    const [sendLists, sendCounts] = [await prepareKind("lists"), await prepareKind("counts")];
    return async () => {
      const [lists, counts] = await Promise.all([sendLists(), sendCounts()]);
      return { lists, counts };
    };
  }

  /** Runs `sendReads` while the writes go on. */
  async withWrites<Result>(sendReads: () => Promise<Result>): Promise<[Result, Conditions]> {
    const watch = this.newWatch();
    return [await this.round(watch, sendReads), conditionsOf(watch)];
  }

  /** As many reads as are answered with 64 in flight. It practises first, so that the runtime has compiled their code. */
  async *flatOut(seconds: number): Rounds<Results["mixed"]["most"]> {
    // A round ends early if it uses up its reads.
    const lengths = [seconds / 2, ...roundLengths(seconds)];
    const lots = await this.draw(lengths.map((length) => 2 * this.bench.rate * length));
    const [practice, watch] = [this.newWatch(), this.newWatch()];
    const outcomes: Outcome[] = [];
    for (const [round, { lists, counts }] of lots.entries()) {
      yield;
      const byCaller = [lists.values(), counts.values()];
      const sendReads = await prepare(this.services.query, {
        connections: 64,
        callerPattern,
        requestAt: during(
          lengths[round] as number,
          (index) => byCaller[callerPattern[index % callerPattern.length] as number]?.next().value,
        ),
      });
      if (round === 0) await this.round(practice, sendReads);
      else outcomes.push(await this.round(watch, sendReads));
    }
    const all = servedOf(outcomes);
    return { perSecond: all.latency.requests / sum(outcomes.map((one) => one.seconds)), all, ...conditionsOf(watch) };
  }

  private newWatch(): Watch {
    return { meter: new Meter(this.system), sources: new ListSources(this.services.query), events: [], studies: [] };
  }

  private async round<Result>(watch: Watch, sendReads: () => Promise<Result>): Promise<Result> {
    let running = true;
    const goesOn = (): boolean => running;
    const sendEverything = (): Promise<[Result, SteadyEvents, Outcome]> =>
      Promise.all([
        wakingRarely(sendReads).finally(() => {
          running = false;
        }),
        sendSteadyEvents(this.services.ingest, this.events, 10, goesOn),
        this.publisher.publish(goesOn),
      ]);
    try {
      const [result, events, studies] = await watch.sources.round(() => watch.meter.during(sendEverything));
      watch.events.push(events);
      watch.studies.push(studies);
      return result;
    } finally {
      await this.publisher.closeAll();
    }
  }
}

/** What is noted beside the reads of some rounds. */
interface Watch {
  readonly meter: Meter;
  readonly sources: ListSources;
  readonly events: SteadyEvents[];
  readonly studies: Outcome[];
}

function conditionsOf({ meter, sources, events, studies }: Watch): Conditions {
  const published = servedOf(studies);
  const writes = [published, ...events.map(({ requests }) => requests)];
  const firstFailure = writes.find(({ failed }) => failed > 0)?.firstFailure;
  if (firstFailure) throw new Error(`A write failed: ${firstFailure}`);
  const { processorSeconds, senderSeconds } = meter.cost();
  return {
    eventsPerSecond: sum(events.map((one) => one.events)) / sum(events.map(({ seconds }) => seconds)),
    studiesPublished: published.latency.requests,
    writesRefused: sum(writes.map(({ refused }) => refused)),
    shareFromMemory: sources.shareFromMemory(),
    processorSeconds,
    senderSeconds,
  };
}
