import { offsetOf, pageOf, pageSize } from "@eligo/stored-sets";

/**
 * Tells when each participant last changed in a way that matters to some study. Its time is the number of such changes
 * so far. A column that was asked for at the time 500 is right for everyone whose last change was at 500 or before.
 */
export class ChangeClock {
  now = 0;
  private readonly pages: (Float64Array | undefined)[] = [];

  /** 0 for a participant whose bits are right in every column. */
  changedAt(number: number): number {
    return this.pages[pageOf(number)]?.[offsetOf(number)] ?? 0;
  }

  noteChanges(numbers: Iterable<number>): void {
    for (const number of numbers) this.set(number, ++this.now);
  }

  noteCorrected(number: number): void {
    this.set(number, 0);
  }

  private set(number: number, time: number): void {
    const page = this.pages[pageOf(number)] ?? new Float64Array(pageSize);
    this.pages[pageOf(number)] = page;
    page[offsetOf(number)] = time;
  }
}
