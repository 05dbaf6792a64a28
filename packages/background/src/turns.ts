import { EligoError } from "@eligo/schema";
import type { Work } from "./work.ts";

export interface TurnLimits {
  /** How many slots there are. */
  readonly width: number;
  /** How many of them one key may hold. The default is all. */
  readonly widthForKey?: number;
  /** How many pieces of one key's work may wait. More are refused at once. */
  readonly mostWaiting?: number;
  /**
   * How many turns may begin in one pass of the event loop. The passes of a thread that is falling behind grow long, so
   * it then starts less of this work, and has the cores for its own.
   */
  readonly mostInPass?: number;
  /** For the steps of work that is under way, which wait for as long as it takes and are never refused. */
  readonly isPatient?: boolean;
}

/** Gives the slots back. */
export type EndTurn = () => void;

interface Waiter {
  readonly work: Work;
  readonly slots: number;
  readonly since: number;
  /** How many of its key's waiters were there when it came. */
  readonly ahead: number;
  begin(end: EndTurn): void;
  fail(reason: unknown): void;
}

/** One key's place in a queue. */
interface Account {
  waiters: Waiter[];
  slots: number;
  /** The milliseconds for which it has held slots, on the scale of `Turns.leastUse`. */
  use: number;
}

const longestWaitMs = 2000;
const sweepMs = 50;

/** A shorter wait says too little about how fast a queue moves. */
const leastTellingWaitMs = 250;

/**
 * A bounded queue for something of which there are only a few, such as connections. Each key's work waits in order of
 * arrival. The key that holds the fewest slots goes next, and among those the one that has used the least time. Work is
 * refused when it has waited for two seconds or plainly would, and dropped when it is abandoned.
 */
export class Turns {
  /** How many slots are held. */
  held = 0;
  waiting = 0;
  refused = 0;
  private readonly accounts = new Map<string, Account>();
  /** The use of the key that was served last. A key that was idle starts from here, so it cannot save up time. */
  private leastUse = 0;
  private begunInPass = 0;
  private sweeper: NodeJS.Timeout | undefined;

  constructor(
    readonly name: string,
    private readonly limits: TurnLimits,
  ) {}

  async run<Result>(work: Work, use: () => Promise<Result>, slots = 1): Promise<Result> {
    const end = await this.take(work, slots);
    try {
      return await use();
    } finally {
      end();
    }
  }

  /** Work that asks for more slots than a key may hold gets all of the key's. */
  take(work: Work, slots = 1): Promise<EndTurn> {
    const { width, widthForKey = width, mostWaiting = Infinity } = this.limits;
    return new Promise((begin, fail) => {
      const account = this.accountOf(work.key);
      const [since, ahead] = [performance.now(), account.waiters.length];
      if (ahead >= mostWaiting || this.expectedWaitMs(account, since) > longestWaitMs) throw this.refusal(account);
      account.waiters.push({ work, slots: Math.min(slots, widthForKey), since, ahead, begin, fail });
      this.waiting++;
      this.serve();
      if (this.waiting > 0) this.sweeper ??= setInterval(() => this.sweep(), sweepMs).unref();
    });
  }

  private accountOf(key: string): Account {
    let account = this.accounts.get(key);
    if (!account) {
      account = { waiters: [], slots: 0, use: 0 };
      this.accounts.set(key, account);
    }
    account.use = Math.max(account.use, this.leastUse);
    return account;
  }

  /** For a newcomer, if the key's queue goes on moving as it did for its first waiter, and the key's slots are freed now. */
  private expectedWaitMs({ waiters, slots }: Account, now: number): number {
    const [first] = waiters;
    if (!first || this.limits.isPatient || now - first.since < leastTellingWaitMs) return 0;
    return ((now - first.since) * (waiters.length + 1)) / (first.ahead + Math.max(slots, 1));
  }

  private serve(): void {
    for (let account = this.nextAccount(); account; account = this.nextAccount()) {
      const { work, slots, begin, fail } = account.waiters[0] as Waiter;
      if (this.held + slots > this.limits.width || this.begunInPass === this.limits.mostInPass) return;
      account.waiters.shift();
      this.waiting--;
      if (work.isAbandoned) fail(work.signal.reason);
      else begin(this.lend(account, slots));
    }
    if (this.held === 0) this.accounts.clear();
  }

  private nextAccount(): Account | undefined {
    const { width, widthForKey = width } = this.limits;
    let next: Account | undefined;
    for (const [key, account] of this.accounts) {
      const [first] = account.waiters;
      if (!first && account.slots === 0 && account.use <= this.leastUse) this.accounts.delete(key);
      if (!first || account.slots + first.slots > widthForKey) continue;
      if (!next || (account.slots - next.slots || account.use - next.use) < 0) next = account;
    }
    return next;
  }

  private lend(account: Account, slots: number): EndTurn {
    const began = performance.now();
    this.leastUse = Math.max(this.leastUse, account.use);
    this.held += slots;
    account.slots += slots;
    if (this.limits.mostInPass && this.begunInPass++ === 0) setImmediate(() => this.endPass());
    return () => {
      this.held -= slots;
      account.slots -= slots;
      account.use += slots * (performance.now() - began);
      this.serve();
    };
  }

  private endPass(): void {
    this.begunInPass = 0;
    this.serve();
  }

  private sweep(): void {
    const overdueSince = this.limits.isPatient ? -Infinity : performance.now() - longestWaitMs;
    for (const account of this.accounts.values()) {
      account.waiters = account.waiters.filter(({ work, since, fail }) => {
        if (!work.isAbandoned && since > overdueSince) return true;
        this.waiting--;
        fail(work.isAbandoned ? work.signal.reason : this.refusal(account));
        return false;
      });
    }
    this.serve();
    if (this.waiting > 0) return;
    clearInterval(this.sweeper);
    this.sweeper = undefined;
  }

  private refusal(account: Account): EligoError {
    this.refused++;
    const details = { hint: "Nothing was done. Send it again in a moment.", retryAfterSeconds: 1 };
    return account.slots > 0
      ? new EligoError("rate_limited", `This key's other requests are keeping the ${this.name} queue busy.`, details)
      : new EligoError("unavailable", `Eligo is busy: the ${this.name} queue is too long.`, details);
  }
}
