import { randomInt } from "node:crypto";

/** Many ids in one array, each followed by a line break. Reading that is several times quicker than reading strings. */
export interface IdList {
  readonly units: Uint16Array;
  /** Where each id starts, and then the length of `units`. */
  readonly starts: Int32Array;
  readonly hashes: Int32Array;
}

const seed = randomInt(2 ** 31);
const lineBreak = 10;

/** Text with a line break is nobody's id, and neither is an empty text, which takes its place. */
export function idListOf(ids: readonly string[]): IdList {
  return idListFromLines(ids.join("\n"), ids.length) ?? idListOf(ids.map((id) => (id.includes("\n") ? "" : id)));
}

/** Missing if there are more lines than `count`. */
export function idListFromLines(lines: string, count: number): IdList | undefined {
  const units = new Uint16Array(count === 0 ? 0 : lines.length + 1).fill(lineBreak, -1);
  Buffer.from(units.buffer).write(lines, "utf16le");
  const starts = new Int32Array(count + 1);
  const hashes = new Int32Array(count);
  let at = 0;
  for (let id = 0; id < count; id++) {
    let hash = seed;
    for (let unit = units[at++] as number; unit !== lineBreak; unit = units[at++] as number)
      hash = Math.imul(hash ^ unit, 0x01000193);
    hashes[id] = hash ^ (hash >>> 15);
    starts[id + 1] = at;
  }
  return at === units.length ? { units, starts, hashes } : undefined;
}
