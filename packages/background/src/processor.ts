import { Turns } from "./turns.ts";
import type { Work } from "./work.ts";

const sliceMs = 4;

/**
 * Shares one thread's time among keys. A turn lasts until the work finishes, waits for something, or pauses after its
 * slice of time. Between two turns the thread reads its messages and sockets, so a newcomer can go next.
 */
export class Processor {
  readonly turns: Turns;
  private current: Work | undefined;
  private sliceEnd = 0;

  constructor(name: string) {
    this.turns = new Turns(name, { width: 1, isPatient: true });
  }

  isOverFor(work: Work): boolean {
    return work !== this.current || performance.now() > this.sliceEnd;
  }

  async takeTurn(work: Work): Promise<void> {
    // An idle thread first reads its other messages too. One of them may say that this work is abandoned.
    if (this.turns.held === 0) await new Promise(setImmediate);
    const end = await this.turns.take(work);
    this.current = work;
    this.sliceEnd = performance.now() + sliceMs;
    setImmediate(() => {
      this.current = undefined;
      end();
    });
  }
}
