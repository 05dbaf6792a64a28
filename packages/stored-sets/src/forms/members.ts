import { bytesOf, type Form } from "./form.ts";

/** A set of participants: their numbers in ascending order, or a bit for each number, whichever is smaller. */
export type Members = { readonly numbers: Uint32Array } | { readonly bits: Uint32Array };

/** The first word of the packed form says which of the two follows. */
const tags = { numbers: 0, bits: 1 } as const;

/** Up to this many numbers, sorting them is quicker than setting and finding their bits. */
const mostSorted = 1000;

/** A change is the number of a participant who joins the set, or the negated number of one who leaves. */
export const membersForm: Form<number> = {
  partOf: () => 0,
  apply(part, changes) {
    const members = unpackMembers(part);
    const known = "bits" in members ? 32 * members.bits.length - 1 : (members.numbers.at(-1) ?? 0);
    const bits = emptyBits(changes.reduce((greatest, change) => Math.max(greatest, Math.abs(change)), known));
    if ("bits" in members) bits.set(members.bits);
    else setBits(bits, members.numbers);
    for (const change of changes) {
      if (change > 0) (bits[change >>> 5] as number) |= 1 << change;
      else (bits[-change >>> 5] as number) &= ~(1 << -change);
    }
    return packBits(bits);
  },
};

/** `part` must be aligned to four bytes, since the result is a view of it. */
export function unpackMembers(part: Buffer | undefined): Members {
  if (!part) return { numbers: new Uint32Array(0) };
  const words = new Uint32Array(part.buffer, part.byteOffset, part.length / 4);
  return words[0] === tags.bits ? { bits: words.subarray(1) } : { numbers: words.subarray(1) };
}

/** The numbers may repeat and come in any order. */
export function packMembers(numbers: Uint32Array): Buffer | undefined {
  if (numbers.length === 0) return undefined;
  let greatest = 0;
  let isAscending = true;
  for (let index = 0; index < numbers.length; index++) {
    if ((numbers[index] as number) > greatest) greatest = numbers[index] as number;
    else isAscending = false;
  }
  if (numbers.length <= greatest >>> 5) {
    if (isAscending) return tagged(tags.numbers, numbers);
    if (numbers.length <= mostSorted) return tagged(tags.numbers, Uint32Array.from(new Set(numbers)).sort());
  }
  return packBits(setBits(emptyBits(greatest), numbers));
}

/** `numbers` must be ascending. */
export function bitsOfNumbers(numbers: Uint32Array): Uint32Array {
  return setBits(emptyBits(numbers.at(-1) ?? 0), numbers);
}

/** The numbers whose bits are set, in ascending order. */
export function numbersInBits(bits: Uint32Array): Uint32Array {
  const numbers = new Uint32Array(countBits(bits));
  let found = 0;
  for (let index = 0; index < bits.length; index++) {
    for (let word = (bits[index] as number) | 0; word !== 0; word &= word - 1) {
      numbers[found++] = 32 * index + 31 - Math.clz32(word & -word);
    }
  }
  return numbers;
}

function packBits(bits: Uint32Array): Buffer | undefined {
  const used = bits.subarray(0, bits.findLastIndex((word) => word !== 0) + 1);
  if (used.length === 0) return undefined;
  return countBits(used) < used.length ? tagged(tags.numbers, numbersInBits(used)) : tagged(tags.bits, used);
}

function countBits(bits: Uint32Array): number {
  let count = 0;
  for (let index = 0; index < bits.length; index++) {
    const word = bits[index] as number;
    const pairs = word - ((word >>> 1) & 0x55555555);
    const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
    count += Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return count;
}

function emptyBits(greatest: number): Uint32Array {
  return new Uint32Array((greatest >>> 5) + 1);
}

function setBits(bits: Uint32Array, numbers: Uint32Array): Uint32Array {
  for (let index = 0; index < numbers.length; index++) {
    const number = numbers[index] as number;
    (bits[number >>> 5] as number) |= 1 << number;
  }
  return bits;
}

function tagged(tag: number, words: Uint32Array): Buffer {
  const packed = new Uint32Array(words.length + 1);
  packed[0] = tag;
  packed.set(words, 1);
  return bytesOf(packed);
}
