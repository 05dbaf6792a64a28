import { setImmediate as breathe } from "node:timers/promises";

const sliceLength = 2 ** 15;

/** Goes through the places up to `length`, with pauses, so that work on millions does not hold up other requests. */
export async function inSlices(length: number, step: (start: number, end: number) => void): Promise<void> {
  for (let start = 0; start < length; start += sliceLength) {
    if (start > 0) await breathe();
    step(start, Math.min(start + sliceLength, length));
  }
}
