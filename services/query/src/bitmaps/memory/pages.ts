import { memory, pageBytes } from "./kernels.ts";

// Gives out the pages of the kernels' memory, and works on them bit by bit. A page is known by its address.

export const pageWords = pageBytes / 4;

/** All of that memory. It is replaced when memory grows, so read it again after taking a page. */
export let words = new Int32Array(memory.buffer);

/** The last page given back is the next taken, while it is still in the processor's cache. */
const free: number[] = [];

/** No page from this address on has been given out, so the system has not had to supply it. */
let firstUnused = words.byteLength;

const growthUnitBytes = 2 ** 16;

/** The address of a page with any content. */
export function takePage(): number {
  if (free.length > 0) return free.pop() as number;
  if (firstUnused === words.byteLength) grow();
  firstUnused += pageBytes;
  return firstUnused - pageBytes;
}

/** V8 collects all garbage each time that this memory grows, so it grows seldom: it doubles, by 16 to 256 MB. */
function grow(): void {
  memory.grow(Math.min(Math.max(words.byteLength, 2 ** 24), 2 ** 28) / growthUnitBytes);
  words = new Int32Array(memory.buffer);
}

/** For a step that needs a page for a moment, and neither pauses nor calls anything that uses it too. */
export const sparePage = takePage();

const workingPages: number[] = [];

/** A page for the running result at each level of nesting. All readers share them, since none pauses within a page. */
export function workingPage(depth: number): number {
  while (workingPages.length <= depth) workingPages.push(takePage());
  return workingPages[depth] as number;
}

export function givePage(page: number): void {
  free.push(page);
}

/** A view of a page's words. It is good until another page is taken. */
export function readPage(page: number): Uint32Array {
  return new Uint32Array(words.buffer, page, pageWords);
}

export function copyPage(into: number, from: number): void {
  if (into !== from) words.copyWithin(into >>> 2, from >>> 2, (from >>> 2) + pageWords);
}

export function clearPage(page: number): void {
  words.fill(0, page >>> 2, (page >>> 2) + pageWords);
}

export function hasBit(page: number, offset: number): boolean {
  return (((words[(page >>> 2) + (offset >>> 5)] as number) >>> offset) & 1) === 1;
}

export function haveCommonBit(a: number, b: number): boolean {
  const all = words;
  for (let word = 0; word < pageWords; word++)
    if ((all[(a >>> 2) + word] as number) & (all[(b >>> 2) + word] as number)) return true;
  return false;
}

export function setBit(page: number, offset: number): void {
  (words[(page >>> 2) + (offset >>> 5)] as number) |= 1 << offset;
}

export function clearBit(page: number, offset: number): void {
  (words[(page >>> 2) + (offset >>> 5)] as number) &= ~(1 << offset);
}

// These take the offsets from the index `start` up to, but not including, `end`.

export function setBits(page: number, offsets: Uint16Array, start: number, end: number): void {
  const all = words;
  const first = page >>> 2;
  for (let index = start; index < end; index++) {
    const offset = offsets[index] as number;
    (all[first + (offset >>> 5)] as number) |= 1 << offset;
  }
}

export function clearBits(page: number, offsets: Uint16Array, start: number, end: number): void {
  const all = words;
  const first = page >>> 2;
  for (let index = start; index < end; index++) {
    const offset = offsets[index] as number;
    (all[first + (offset >>> 5)] as number) &= ~(1 << offset);
  }
}

export function flipBits(page: number, offsets: Uint16Array, start: number, end: number): void {
  const all = words;
  const first = page >>> 2;
  for (let index = start; index < end; index++) {
    const offset = offsets[index] as number;
    (all[first + (offset >>> 5)] as number) ^= 1 << offset;
  }
}

export function countBits(page: number, offsets: Uint16Array, start: number, end: number): number {
  const all = words;
  const first = page >>> 2;
  let count = 0;
  for (let index = start; index < end; index++) {
    const offset = offsets[index] as number;
    count += ((all[first + (offset >>> 5)] as number) >>> offset) & 1;
  }
  return count;
}
