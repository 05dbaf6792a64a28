// Millions of rows cross from Postgres as packed numbers, which spares the driver a row object for each.

/** An aggregate that packs a column, and how many bytes each row takes in it. */
export interface Packed {
  readonly bytes: string;
  readonly width: number;
}

const rowsInPiece = 2 ** 13;

export function packedIntegers(column: string): Packed {
  return { bytes: `string_agg(int4send(${column}), '')`, width: 4 };
}

export function packedFloats(column: string): Packed {
  return { bytes: `string_agg(float8send(${column}), '')`, width: 8 };
}

export function inOnePiece({ bytes }: Packed): string {
  return `encode(${bytes}, 'base64')`;
}

/** A query for packed columns, cut into pieces that are each quick to receive. Each also has the `total` of rows. */
export function inPieces(columns: Readonly<Record<string, Packed>>, from: string): string {
  const named = Object.entries(columns);
  const pieces = named.map(
    ([name, { width }]) =>
      `encode(substring(${name} from first * ${width} + 1 for ${rowsInPiece * width}), 'base64') as ${name}`,
  );
  return `
    select total, ${pieces.join()}
    from (select count(*)::int as total, ${named.map(([name, { bytes }]) => `${bytes} as ${name}`).join()} from ${from}) as whole,
      generate_series(0, total - 1, ${rowsInPiece}) as first`;
}

export function unpackIntegers(packed: string | null): Uint32Array {
  const bytes = decode(packed).swap32();
  return new Uint32Array(bytes.buffer, 0, bytes.length / 4);
}

export function unpackFloats(packed: string | null): Float64Array {
  const bytes = decode(packed).swap64();
  return new Float64Array(bytes.buffer, 0, bytes.length / 8);
}

/** Into memory of its own, so that it is aligned. Postgres sends big-endian numbers, which the callers swap. */
function decode(packed: string | null): Buffer {
  const bytes = Buffer.allocUnsafeSlow(Math.ceil(((packed?.length ?? 0) * 3) / 4));
  return bytes.subarray(0, bytes.write(packed ?? "", "base64"));
}
