import { firstPlace } from "@eligo/schema";

const mostBins = 1024;
const leastBinSize = 2000;
const sampleSize = 16_384;

/** The lower ends of bins that each hold about as many values. A common value gets a bin to itself. */
export function chooseCuts(values: Float64Array): Float64Array {
  const stride = Math.ceil(values.length / sampleSize);
  const sample = Float64Array.from(
    { length: Math.ceil(values.length / stride) || 0 },
    (_, place) => values[place * stride] as number,
  ).sort();
  const share = sample.length / Math.min(mostBins, values.length / leastBinSize);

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

/** The items of each group from 0 to `groups`, in their given order. `bins` has each item's bin. */
export function partition<Items extends Uint32Array | Float64Array>(
  items: Items,
  bins: Uint16Array,
  groupOfBin: Int32Array,
  groups: number,
): Items[] {
  const starts = new Int32Array(groups + 1);
  for (let place = 0; place < bins.length; place++)
    (starts[(groupOfBin[bins[place] as number] as number) + 1] as number)++;
  for (let group = 0; group < groups; group++) (starts[group + 1] as number) += starts[group] as number;
  const sorted = items.slice();
  const next = starts.slice();
  for (let place = 0; place < bins.length; place++) {
    sorted[(next[groupOfBin[bins[place] as number] as number] as number)++] = items[place] as number;
  }
  return Array.from({ length: groups }, (_, group) => sorted.subarray(starts[group], starts[group + 1]) as Items);
}
