import { setImmediate as breathe } from "node:timers/promises";
import { Bitset } from "./bitset.ts";
import { Bitmap } from "./roaring.ts";

/** A stored set: compressed by Roaring while it is sparse, and plain bits once it is dense. */
export type ParticipantSet = Bitmap | Bitset;

/** From one member in 128, plain bits take at most eight times the memory and are several times quicker. */
function isDense(size: number, greatest: number): boolean {
  return size * 128 > Math.max(greatest, 2 ** 16);
}

/** From its members, in pieces and in any order. It pauses between them. */
export async function setOf(pieces: Iterable<Uint32Array>): Promise<ParticipantSet> {
  let set: ParticipantSet = new Bitmap();
  let isFirst = true;
  for (const numbers of pieces) {
    if (!isFirst) await breathe();
    isFirst = false;
    set = reformed(set.addMany(numbers));
  }
  if (set instanceof Bitmap) set.shrinkToFit();
  return set;
}

/** The same set, in the form that suits it now. */
export function reformed(set: ParticipantSet): ParticipantSet {
  if (set instanceof Bitset || !isDense(set.size, set.maximum())) return set;
  const dense = new Bitset().addMany(membersOf(set));
  set.clear();
  return dense;
}

let scratch = new Uint32Array(2 ** 16);

/** Ascending, in a buffer that the next call overwrites. */
export function membersOf(bitmap: Bitmap): Uint32Array {
  const { size } = bitmap;
  if (size > scratch.length) scratch = new Uint32Array(size);
  if (size > 0) bitmap.toUint32Array(scratch);
  return scratch.subarray(0, size);
}
