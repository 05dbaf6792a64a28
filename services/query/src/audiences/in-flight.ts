import type { Work } from "@eligo/background";

interface Flight<Result> {
  readonly result: Promise<Result>;
  readonly work: Work;
  waiting: number;
}

/** Lets one key's equal requests share one computation, which stops once all of them have left. */
export class InFlight<Result> {
  private readonly flights = new Map<string, Flight<Result>>();

  join(subject: string, work: Work, compute: (shared: Work) => Promise<Result>): Promise<Result> {
    const { signal } = work;
    signal.throwIfAborted();
    const name = `${work.key} ${subject}`;
    const known = this.flights.get(name);
    const flight = known && !known.work.isAbandoned ? known : this.begin(name, work.sibling(), compute);
    flight.waiting++;
    signal.addEventListener("abort", () => --flight.waiting === 0 && flight.work.abandon(signal.reason));
    return flight.result;
  }

  private begin(name: string, work: Work, compute: (shared: Work) => Promise<Result>): Flight<Result> {
    const result = compute(work).finally(() => this.flights.get(name) === flight && this.flights.delete(name));
    const flight: Flight<Result> = { result, work, waiting: 0 };
    this.flights.set(name, flight);
    return flight;
  }
}
