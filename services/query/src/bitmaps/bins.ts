import { firstPlace } from "@eligo/schema";

const mostBins = 1024;
const sampleSize = 16_384;

/** The lower ends of bins that each hold about as many values. A common value gets a bin to itself. */
export function chooseCuts(values: Float64Array): Float64Array {
  const present = values.length > sampleSize * 8 ? values.filter((_, place) => place % 7 === 0) : values;
  const all = present.filter((value) => !Number.isNaN(value));
  const stride = Math.ceil(all.length / sampleSize);
  const sample = all.filter((_, place) => place % stride === 0).sort();
  const share = Math.max(16, sample.length / mostBins);

  const cuts = [-Infinity];
  let inBin = 0;
  for (let place = 0; place < sample.length; ) {
    const value = sample[place] as number;
    const end = firstPlace(sample.length, (other) => (sample[other] as number) > value);
    const isCommon = end - place >= share * 4;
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

/** For each group from 0 to `groups`, the places of `bins` that `groupOfBin` puts in it, ascending. -1 is in none. */
export function partition(bins: Int16Array, groupOfBin: Int32Array, groups: number): Uint32Array[] {
  const starts = new Int32Array(groups + 1);
  for (let place = 0; place < bins.length; place++) {
    const bin = bins[place] as number;
    if (bin >= 0) (starts[(groupOfBin[bin] as number) + 1] as number)++;
  }
  for (let group = 0; group < groups; group++) (starts[group + 1] as number) += starts[group] as number;
  const sorted = new Uint32Array(starts[groups] as number);
  const next = starts.slice();
  for (let place = 0; place < bins.length; place++) {
    const bin = bins[place] as number;
    if (bin >= 0) sorted[(next[groupOfBin[bin] as number] as number)++] = place;
  }
  return Array.from({ length: groups }, (_, group) => sorted.subarray(starts[group], starts[group + 1]));
}
