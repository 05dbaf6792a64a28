import type { Work } from "@eligo/background";
import { pageBytes, spread } from "../bitmaps/memory/kernels.ts";
import { Scratch } from "../bitmaps/memory/ownership.ts";
import { clearPage, pageWords, sparePage, words } from "../bitmaps/memory/pages.ts";
import { Bitset } from "../bitmaps/sets/bitset.ts";
import type { Combination } from "./view.ts";

/** Bounds the table that has an entry for each combination so far and each code. */
const mostTableEntries = 2 ** 20;

/** A page of memory holds a word for each of 2,048 participants. Their bits in a set take this many bytes. */
const blockBytes = pageWords / 8;

/**
 * Parts that no participant meets two of, such as the cells of most quotas. They are numbered from 1, and each plane holds
 * one binary digit of that number. So those who meet the fifth part, 101 in binary, are in the first and third planes.
 */
interface Layer {
  readonly parts: number[];
  readonly planes: Bitset[];
  /** Everyone who meets one of the parts. */
  readonly members: Bitset;
}

/**
 * Divides an audience by the parts that they meet. Missing if that makes more than `most` combinations. `membersOf` gives
 * those in the audience who meet a part, in a set that is good until its next call.
 *
 * Visiting each member of each part would be slow. So the parts are first joined into a few planes, by operations on whole
 * sets. A participant's bits in all the planes are their code, and one pass then divides the audience by that.
 */
export function divide(
  audience: Bitset,
  partCount: number,
  membersOf: (part: number) => Promise<Bitset>,
  most: number,
  work: Work,
): Promise<Combination[] | undefined> {
  return Scratch.during(async (scratch) => {
    const division = new Division(audience.toNumbers(), scratch);
    for (let part = 0; part < partCount && division.count <= most; part++) division.add(part, await membersOf(part));
    await work.pause();
    division.applyLayers();
    await work.pause();
    return division.count <= most ? division.combinations() : undefined;
  });
}

class Division {
  /** The parts that each combination so far meets. */
  private met: readonly (readonly number[])[] = [[]];
  /** For each of `numbers`, the index of their combination. */
  private readonly labels: Int32Array;
  /** The parts that were added, but that the combinations do not show yet. */
  private layers: Layer[] = [];

  constructor(
    private readonly numbers: Uint32Array,
    /** Owns the sets of the present layers, and nothing else. */
    private readonly scratch: Scratch,
  ) {
    this.labels = new Int32Array(numbers.length);
  }

  get count(): number {
    return this.met.length;
  }

  add(part: number, members: Bitset): void {
    // A part adds at most one plane, which doubles the codes.
    if (2 * this.count * 2 ** this.planes.length > mostTableEntries) this.applyLayers();
    let layer = this.layers.at(-1);
    if (!layer || layer.members.overlaps(members)) {
      layer = { parts: [], planes: [], members: this.scratch.own(new Bitset()) };
      this.layers.push(layer);
    }
    layer.members.assign("or", layer.members, members);
    const number = layer.parts.push(part);
    if (number === 2 ** layer.planes.length) layer.planes.push(this.scratch.own(new Bitset()));
    for (const [digit, plane] of layer.planes.entries()) if ((number >> digit) & 1) plane.assign("or", plane, members);
  }

  /** Divides each combination by the codes of its members, and frees the layers. */
  applyLayers(): void {
    const { labels, planes } = this;
    appendCodes(labels, this.numbers, planes);
    const keys = renumber(labels, this.count * 2 ** planes.length);
    this.met = keys.map((key) => [...(this.met[key >> planes.length] as number[]), ...this.partsIn(key)]);
    this.scratch.free();
    this.layers = [];
  }

  /** A counting sort. The members of each combination are a stretch of one array. */
  combinations(): Combination[] {
    const { labels, numbers } = this;
    const sizes = new Int32Array(this.count);
    for (let index = 0; index < labels.length; index++) (sizes[labels[index] as number] as number)++;
    const starts = new Int32Array(this.count + 1);
    for (const [label, size] of sizes.entries()) starts[label + 1] = (starts[label] as number) + size;
    const sorted = new Uint32Array(numbers.length);
    const nextIndexes = starts.slice();
    for (let index = 0; index < labels.length; index++)
      sorted[(nextIndexes[labels[index] as number] as number)++] = numbers[index] as number;
    return this.met.map((met, label) => ({ met, members: sorted.subarray(starts[label], starts[label + 1]) }));
  }

  private get planes(): Bitset[] {
    return this.layers.flatMap(({ planes }) => planes);
  }

  /** The first layer's digits are the lowest of a code. */
  private partsIn(code: number): number[] {
    let rest = code;
    return this.layers.flatMap(({ parts, planes }) => {
      const number = rest % 2 ** planes.length;
      rest >>= planes.length;
      return parts[number - 1] ?? [];
    });
  }
}

/** Shifts each participant's label up, and puts their code in the digits below it. */
function appendCodes(labels: Int32Array, numbers: Uint32Array, planes: readonly Bitset[]): void {
  const codes = sparePage;
  clearPage(codes);
  for (let index = 0; index < numbers.length; ) {
    const block = Math.floor((numbers[index] as number) / pageWords);
    const page = Math.floor((block * blockBytes) / pageBytes);
    for (const [digit, plane] of planes.entries())
      spread(codes, plane.pageAt(page) + ((block * blockBytes) % pageBytes), 1 << digit);
    const inBlock = words.subarray(codes >>> 2, (codes >>> 2) + pageWords);
    index = appendBlock(labels, numbers, index, inBlock, block * pageWords, planes.length);
  }
}

/** `codes` are those from the number `first` on. Returns the index of the first of `numbers` that is beyond them. */
function appendBlock(
  labels: Int32Array,
  numbers: Uint32Array,
  start: number,
  codes: Int32Array,
  first: number,
  digits: number,
): number {
  let index = start;
  for (; index < numbers.length; index++) {
    const offset = (numbers[index] as number) - first;
    if (offset >= codes.length) break;
    labels[index] = ((labels[index] as number) << digits) | (codes[offset] as number);
  }
  return index;
}

/** Replaces values below `bound` with 0, 1, 2 and so on. Returns the old value of each new one. */
function renumber(values: Int32Array, bound: number): number[] {
  const replacements = new Int32Array(bound).fill(-1);
  const olds: number[] = [];
  for (let index = 0; index < values.length; index++) {
    const old = values[index] as number;
    if ((replacements[old] as number) < 0) replacements[old] = olds.push(old) - 1;
    values[index] = replacements[old] as number;
  }
  return olds;
}
