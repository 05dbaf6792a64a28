import { Readable } from "node:stream";

// A large body crosses between threads a piece at a time, as the receiver asks for it, so the sender never holds all of it.

/** Gives the next piece of a stream on each call, and nothing at its end. A piece has at least `leastBytes`, unless it is the last. */
export function piecesOf(stream: Readable, leastBytes: number): () => Promise<Uint8Array | undefined> {
  let parts: AsyncIterator<Buffer | string> | undefined;
  return async () => {
    parts ??= stream.iterator({ destroyOnReturn: false });
    const piece: Buffer[] = [];
    for (let size = 0; size < leastBytes; ) {
      const { done, value } = await parts.next();
      if (done) break;
      piece.push(typeof value === "string" ? Buffer.from(value) : value);
      size += value.length;
    }
    return piece.length === 0 ? undefined : Buffer.concat(piece);
  };
}

export function streamOf(nextPiece: () => Promise<Uint8Array | undefined>): Readable {
  const stream = new Readable({
    read() {
      nextPiece().then(
        (piece) => this.push(piece ?? null),
        (error) => this.destroy(error),
      );
    },
  });
  // A failure is for whoever reads. One that comes after the reader has given up must not end the thread.
  return stream.on("error", () => {});
}
