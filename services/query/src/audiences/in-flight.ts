interface Flight<Result> {
  readonly result: Promise<Result>;
  readonly stop: AbortController;
  waiting: number;
}

/** Lets equal requests share one computation, which stops once all of them have left. */
export class InFlight<Result> {
  private readonly flights = new Map<string, Flight<Result>>();

  join(
    key: string,
    signal: AbortSignal | undefined,
    compute: (signal: AbortSignal) => Promise<Result>,
  ): Promise<Result> {
    signal?.throwIfAborted();
    const known = this.flights.get(key);
    const flight = known && !known.stop.signal.aborted ? known : this.begin(key, compute);
    flight.waiting++;
    signal?.addEventListener("abort", () => --flight.waiting === 0 && flight.stop.abort(signal.reason));
    return flight.result;
  }

  private begin(key: string, compute: (signal: AbortSignal) => Promise<Result>): Flight<Result> {
    const stop = new AbortController();
    const result = compute(stop.signal).finally(() => this.flights.get(key) === flight && this.flights.delete(key));
    const flight: Flight<Result> = { result, stop, waiting: 0 };
    this.flights.set(key, flight);
    return flight;
  }
}
