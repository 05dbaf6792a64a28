import { createRequire } from "node:module";
import type { RoaringBitmap32 } from "roaring";

export type Bitmap = RoaringBitmap32;

function load(): { Bitmap: typeof RoaringBitmap32; loadFailure?: string } {
  try {
    return { Bitmap: createRequire(import.meta.url)("roaring").RoaringBitmap32 };
  } catch (error) {
    return { Bitmap: undefined as never, loadFailure: (error as Error).message.split("\n")[0] };
  }
}

/** The native addon. If `loadFailure` is set, nothing in this folder may be used. */
export const { Bitmap, loadFailure } = load();

export function bytesOf(bitmap: Bitmap): number {
  const { containers, bytesInArrayContainers, bytesInBitsetContainers, bytesInRunContainers } = bitmap.statistics();
  // Besides the data: the JavaScript wrapper, and each container's header and allocation.
  return 400 + containers * 80 + bytesInArrayContainers + bytesInBitsetContainers + bytesInRunContainers;
}
