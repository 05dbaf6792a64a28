import xxhash from "xxhash-wasm";

const { h64 } = await xxhash();

/** A signed 64-bit integer in decimal, which is how `pg` reads and writes a `bigint`. */
export type Hash = string;

/** A stored format. The separator is a control character, so no filter id holds it. */
export function responseHash(filterId: string, key: string): Hash {
  return BigInt.asIntN(64, h64(`${filterId}\u001f${key}`)).toString();
}

/** Stands for a filter in the number and date tables. No response has an empty key. */
export function filterHash(filterId: string): Hash {
  return responseHash(filterId, "");
}
