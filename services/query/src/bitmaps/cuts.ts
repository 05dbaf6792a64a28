import { firstPlace } from "@eligo/schema";

const sampleSize = 16_384;

/** The lower ends of bins that each hold about `binSize` values. A common value gets a bin to itself. */
export function chooseCuts(values: Float64Array, binSize: number): Float64Array {
  const stride = Math.ceil(values.length / sampleSize);
  const sample = Float64Array.from(
    { length: Math.ceil(values.length / stride) || 0 },
    (_, place) => values[place * stride] as number,
  ).sort();
  const share = (sample.length * binSize) / values.length;

  const cuts = [-Infinity];
  let inBin = 0;
  for (let place = 0; place < sample.length; ) {
    const value = sample[place] as number;
    const end = firstPlace(sample.length, (other) => (sample[other] as number) > value);
    const isCommon = end - place >= share;
    if ((isCommon || inBin + end - place > share) && value > (cuts.at(-1) as number)) {
      cuts.push(value);
      inBin = 0;
    }
    inBin += end - place;
    if (isCommon) {
      cuts.push(value + Math.max(Math.abs(value) * Number.EPSILON, Number.MIN_VALUE));
      inBin = 0;
    }
    place = end;
  }
  return Float64Array.from(cuts);
}

export function binOf(cuts: Float64Array, value: number): number {
  let low = 0;
  for (let span = cuts.length; span > 1; ) {
    const half = span >>> 1;
    // Arithmetic instead of a branch, which would be mispredicted half the time on millions of values.
    low += half & -Number((cuts[low + half] as number) <= value);
    span -= half;
  }
  return low;
}
