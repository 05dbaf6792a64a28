import type { Processor } from "./processor.ts";

/** One request, or one job in the background: whose turn it takes, and whether it is still wanted. */
export class Work {
  private abandonment: { readonly reason: unknown } | undefined;
  private aborter: AbortController | undefined;

  constructor(
    /** All work with the same key shares one place in every queue. */
    readonly key: string,
    /** Without one, the work never pauses. */
    private readonly processor?: Processor,
  ) {}

  get isAbandoned(): boolean {
    return this.abandonment !== undefined;
  }

  /** Aborts when the work is abandoned. It is made on first use, so read it only where something slow begins. */
  get signal(): AbortSignal {
    this.aborter ??= new AbortController();
    if (this.abandonment) this.aborter.abort(this.abandonment.reason);
    return this.aborter.signal;
  }

  /** Whether `pause` would wait. A tight loop asks this first, which spares it an `await` for each step. */
  get mustPause(): boolean {
    return this.processor?.isOverFor(this) ?? false;
  }

  /** Long work calls this between its steps, so that others get their turn. It throws if the work is abandoned. */
  pause(): Promise<void> | undefined {
    if (this.abandonment) throw this.abandonment.reason;
    return this.mustPause ? this.processor?.takeTurn(this) : undefined;
  }

  abandon(reason: unknown): void {
    this.abandonment ??= { reason };
    this.aborter?.abort(reason);
  }

  /** Other work of the same key, which is not abandoned together with this. */
  sibling(): Work {
    return new Work(this.key, this.processor);
  }

  /** Runs a part of this work, which is also abandoned if it takes longer than `ms`. */
  async within<Result>(ms: number, overdue: () => Error, run: (part: Work) => Promise<Result>): Promise<Result> {
    const part = this.sibling();
    const { signal } = this;
    signal.throwIfAborted();
    const abandon = (): void => part.abandon(signal.aborted ? signal.reason : overdue());
    const timer = setTimeout(abandon, ms);
    signal.addEventListener("abort", abandon);
    try {
      return await run(part);
    } finally {
      clearTimeout(timer);
      signal.removeEventListener("abort", abandon);
    }
  }
}
