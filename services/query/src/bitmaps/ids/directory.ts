import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { type Parts, pageSize } from "@eligo/stored-sets";
import { writeFingerprint } from "./fingerprints.ts";

/** A slot is an id's fingerprint and then its participant's number. */
const slotWords = 4;
const numberWord = 3;

/** No participant has this number. */
const empty = 0;

/** Ids are taken this many at a time, laid out like slots. */
const batch = new Int32Array(256 * slotWords);

/**
 * Participant ids to numbers. Millions of ids in a `Map` would double the heap and lengthen every garbage collection,
 * so this is an open-addressed table of their fingerprints, in which a look-up reads one place in memory. An erased
 * participant keeps their slot: it holds no id, their number is never visible again, and a return takes the slot over.
 */
export class Directory {
  private slots: Int32Array;
  private used = 0;

  constructor(expected = 0) {
    this.slots = new Int32Array(Directory.bytesFor(expected) / 4);
  }

  static bytesFor(participants: number): number {
    return 4 * slotWords * 2 ** Math.ceil(Math.log2(Math.max(participants * 1.5, 1024)));
  }

  static async from(parts: Parts): Promise<Directory> {
    const directory = new Directory(Math.max(0, parts.size - 1) * pageSize);
    for (const [page, bytes] of parts) {
      const lines = bytes.toString();
      let count = 1;
      for (let end = lines.indexOf("\n"); end >= 0; end = lines.indexOf("\n", end + 1)) count++;
      directory.addAll(
        new Uint32Array(count).map((_, offset) => page * pageSize + offset),
        lines,
      );
      await yieldToEventLoop();
    }
    return directory;
  }

  /** `lines` has the ids in the numbers' order, with line breaks between. An empty one is passed over. */
  addAll(numbers: ArrayLike<number>, lines: string): void {
    while ((this.used + numbers.length) * 1.25 * slotWords > this.slots.length) this.double();
    let start = 0;
    this.inBatches(
      numbers.length,
      (at) => {
        const lineBreak = lines.indexOf("\n", start);
        const end = lineBreak < 0 ? lines.length : lineBreak;
        writeFingerprint(lines, start, end, batch, at);
        start = end + 1;
      },
      (at, index) => {
        batch[at + numberWord] = numbers[index] as number;
        if (batch[at] !== 0 || batch[at + 1] !== 0 || batch[at + 2] !== 0) this.put(batch, at);
      },
    );
  }

  /** The numbers of the ids that are known. */
  numbersOf(ids: readonly string[]): Uint32Array {
    const numbers = new Uint32Array(ids.length);
    let found = 0;
    this.inBatches(
      ids.length,
      (at, index) => writeFingerprint(ids[index] as string, 0, (ids[index] as string).length, batch, at),
      (at) => {
        const number = this.slots[this.slotFor(batch, at) + numberWord] as number;
        if (number !== empty) numbers[found++] = number;
      },
    );
    return numbers.subarray(0, found);
  }

  numberOf(id: string): number | undefined {
    writeFingerprint(id, 0, id.length, batch, 0);
    const number = this.slots[this.slotFor(batch, 0) + numberWord] as number;
    return number === empty ? undefined : number;
  }

  bytes(): number {
    return this.slots.byteLength;
  }

  /** It needs none: ids are only added, and an older reader does not see their participants as visible. */
  copy(): Directory {
    return this;
  }

  free(): void {}

  /** Between the two steps, one tight loop touches each id's slot, so that the cache misses overlap. */
  private inBatches(
    count: number,
    write: (at: number, index: number) => void,
    use: (at: number, index: number) => void,
  ): void {
    const { slots } = this;
    for (let first = 0; first < count; first += batch.length / slotWords) {
      const end = Math.min(batch.length, (count - first) * slotWords);
      for (let at = 0; at < end; at += slotWords) write(at, first + at / slotWords);
      for (let at = 0; at < end; at += slotWords)
        batch[at + numberWord] = slots[((batch[at] as number) << 2) & (slots.length - 1)] as number;
      for (let at = 0; at < end; at += slotWords) use(at, first + at / slotWords);
    }
  }

  /** The slot that holds a fingerprint, or else the empty one where it belongs. */
  private slotFor(from: Int32Array, at: number): number {
    const { slots } = this;
    for (let slot = (from[at] as number) << 2; ; slot += slotWords) {
      slot &= slots.length - 1;
      if (slots[slot + numberWord] === empty) return slot;
      if (slots[slot] === from[at] && slots[slot + 1] === from[at + 1] && slots[slot + 2] === from[at + 2]) return slot;
    }
  }

  private put(from: Int32Array, at: number): void {
    const slot = this.slotFor(from, at);
    if (this.slots[slot + numberWord] === empty) this.used++;
    for (let word = 0; word < slotWords; word++) this.slots[slot + word] = from[at + word] as number;
  }

  private double(): void {
    const old = this.slots;
    [this.slots, this.used] = [new Int32Array(old.length * 2), 0];
    for (let slot = 0; slot < old.length; slot += slotWords) if (old[slot + numberWord] !== empty) this.put(old, slot);
  }
}
