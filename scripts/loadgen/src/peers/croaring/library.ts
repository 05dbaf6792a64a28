import { StageUnavailable } from "../../stages/unavailable.ts";

// The part of the `roaring` package that the peer uses. Its types are restated, since it is usually not installed.

export interface Bitmap {
  readonly size: number;
  addMany(members: Uint32Array): Bitmap;
  removeMany(members: Uint32Array): Bitmap;
  orInPlace(other: Bitmap): Bitmap;
  andInPlace(other: Bitmap): Bitmap;
  andNotInPlace(other: Bitmap): Bitmap;
  orCardinality(other: Bitmap): number;
  andCardinality(other: Bitmap): number;
  andNotCardinality(other: Bitmap): number;
  toUint32Array(): Uint32Array;
  runOptimize(): boolean;
  shrinkToFit(): number;
  /** Frees its memory without waiting for the garbage collector. */
  dispose(): void;
}

export interface Roaring {
  new (members?: Uint32Array): Bitmap;
  fromRange(start: number, end: number): Bitmap;
  or(first: Bitmap, second: Bitmap): Bitmap;
  and(first: Bitmap, second: Bitmap): Bitmap;
  andNot(first: Bitmap, second: Bitmap): Bitmap;
  orMany(bitmaps: readonly Bitmap[]): Bitmap;
  getRoaringUsedMemory(): number;
}

export async function importRoaring(): Promise<Roaring> {
  const library = await import("roaring" as string).catch(() => {
    throw new StageUnavailable("CRoaring is not installed (npm run install:roaring)");
  });
  return library.default.RoaringBitmap32;
}
