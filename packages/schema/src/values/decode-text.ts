/** Decodes JSON or other program input: UTF-8 or UTF-16, with or without a byte-order mark. Throws on bad bytes. */
export function decodeText(bytes: Uint8Array): string {
  return decoderFor(bytes).decode(bytes);
}

const utf8 = new TextDecoder("utf-8", { fatal: true });

/** JSON starts with an ASCII character, so a zero among its first two bytes gives unmarked UTF-16 away. */
function decoderFor([first, second]: Uint8Array): typeof utf8 {
  if ((first === 0xff && second === 0xfe) || second === 0) return new TextDecoder("utf-16le", { fatal: true });
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder("utf-16be", { fatal: true });
  return utf8;
}
