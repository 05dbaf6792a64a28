import { Bitset } from "./bitset.ts";
import { Bitmap } from "./roaring.ts";

/** A stored set: compressed by Roaring while it is sparse, and plain bits once it is dense. */
export type ParticipantSet = Bitmap | Bitset;

/** From one member in 128, plain bits take at most eight times the memory and are several times quicker. */
function isDense(size: number, greatest: number): boolean {
  return size * 128 > Math.max(greatest, 2 ** 16);
}

export function setOf(numbers: Uint32Array): ParticipantSet {
  let greatest = 0;
  for (let place = 0; place < numbers.length; place++) greatest = Math.max(greatest, numbers[place] as number);
  return isDense(numbers.length, greatest) ? new Bitset().addMany(numbers) : new Bitmap(numbers);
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
