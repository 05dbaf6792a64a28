import { kernels, pageBytes } from "./kernels.ts";

// Gives out the pages of the kernels' memory.

/** All of that memory. It is replaced when memory grows, so read it again after taking a page. */
export let words = new Uint32Array(kernels.memory.buffer);

/** The last page given back is the next taken, while it is still in the processor's cache. */
const free: number[] = [];

/** The address of a page with any content. */
export function takePage(): number {
  if (free.length === 0) {
    const start = words.byteLength;
    kernels.memory.grow(256);
    words = new Uint32Array(kernels.memory.buffer);
    for (let page = words.byteLength - pageBytes; page >= start; page -= pageBytes) free.push(page);
  }
  return free.pop() as number;
}

export function givePage(page: number): void {
  free.push(page);
}
