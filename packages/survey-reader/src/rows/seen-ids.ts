import { filterHash } from "@eligo/schema";

/** A set of ids that takes 12 bytes for each. It holds 64-bit hashes, and is used for counting only. */
export class SeenIds {
  size = 0;
  private readonly slots: BigInt64Array;

  /** Room for this many ids, with a third of the slots to spare. */
  constructor(capacity: number) {
    this.slots = new BigInt64Array(Math.ceil(capacity * 1.5) + 1);
  }

  /** False if the id was there already. */
  add(id: string): boolean {
    const hash = BigInt(filterHash(id)) || 1n;
    let slot = Number(BigInt.asUintN(48, hash)) % this.slots.length;
    for (; this.slots[slot] !== 0n; slot = (slot + 1) % this.slots.length) {
      if (this.slots[slot] === hash) return false;
    }
    this.slots[slot] = hash;
    this.size++;
    return true;
  }
}
