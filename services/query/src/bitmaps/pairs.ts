import { inSlices } from "./slices.ts";

/** Participants' numbers, and the value that goes with each. */
export interface Pairs {
  readonly numbers: Uint32Array;
  readonly values: Float64Array;
}

/** One value for each participant, in order of number, and the pairs that are left over. */
export async function takeLayer(pairs: Pairs): Promise<[taken: Pairs, left: Pairs]> {
  const { numbers } = pairs;
  let [highest, ascends] = [-1, true];
  await inSlices(numbers.length, (start, end) => {
    for (let place = start; place < end; place++) {
      if ((numbers[place] as number) > highest) highest = numbers[place] as number;
      else ascends = false;
    }
  });
  if (ascends) return [pairs, await pick(pairs, [])];

  // Each participant's first place, counted from 1.
  const firsts = new Int32Array(highest + 1);
  const left: number[] = [];
  await inSlices(numbers.length, (start, end) => {
    for (let place = start; place < end; place++) {
      if (firsts[numbers[place] as number] === 0) firsts[numbers[place] as number] = place + 1;
      else left.push(place);
    }
  });
  let taken = 0;
  await inSlices(firsts.length, (start, end) => {
    for (let number = start; number < end; number++)
      if (firsts[number] !== 0) firsts[taken++] = (firsts[number] as number) - 1;
  });
  return [await pick(pairs, firsts.subarray(0, taken)), await pick(pairs, left)];
}

async function pick({ numbers, values }: Pairs, places: ArrayLike<number>): Promise<Pairs> {
  const picked = { numbers: new Uint32Array(places.length), values: new Float64Array(places.length) };
  await inSlices(places.length, (start, end) => {
    for (let place = start; place < end; place++) {
      picked.numbers[place] = numbers[places[place] as number] as number;
      picked.values[place] = values[places[place] as number] as number;
    }
  });
  return picked;
}
