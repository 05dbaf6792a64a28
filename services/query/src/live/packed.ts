// Millions of rows cross from Postgres as one value of packed numbers, which spares the driver a row object for each.

export function packedIntegers(column: string): string {
  return `encode(string_agg(int4send(${column}), ''), 'base64')`;
}

export function packedFloats(column: string): string {
  return `encode(string_agg(float8send(${column}), ''), 'base64')`;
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
