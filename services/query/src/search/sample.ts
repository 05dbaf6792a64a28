import { createHash } from "node:crypto";

/**
 * A uniform sample, ascending: those whose number hashes lowest under the seed. So it is the same on both engines,
 * and a participant who joins or leaves the audience changes at most one member.
 */
export function sampleOf(members: Uint32Array, size: number, seed: string | number): Uint32Array {
  if (size >= members.length) return members;
  const digest = createHash("sha256").update(String(seed)).digest();
  const [first, second] = [digest.readInt32BE(0), digest.readInt32BE(4)];
  const ranks = members.map((number) => scramble(scramble(number ^ first) ^ second));
  const cut = ranks.toSorted()[size] as number;
  return members.filter((_, place) => (ranks[place] as number) < cut);
}

/** One to one on 32 bits, so no two participants tie. */
function scramble(bits: number): number {
  const once = Math.imul(bits ^ (bits >>> 16), 0x7feb352d);
  const twice = Math.imul(once ^ (once >>> 15), 0x846ca68b);
  return twice ^ (twice >>> 16);
}
