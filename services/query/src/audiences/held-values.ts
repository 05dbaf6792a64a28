import type { ValueSource } from "@eligo/eligibility";
import { responseHash, responseTerm, scaleTerm, visibleTerm } from "@eligo/schema";
import type { BitmapIndex } from "../bitmaps/index/bitmap-index.ts";
import type { RangeIndex } from "../bitmaps/ranges/range-index.ts";
import type { Bitset } from "../bitmaps/sets/bitset.ts";
import type { ParticipantSet } from "../bitmaps/sets/participant-set.ts";
import type { Reads } from "../postgres/reads.ts";

/** Tells which values somebody holds. A warm count has their bitmaps in memory, and so asks Postgres nothing. */
export function heldValues(reads: Reads, index: BitmapIndex | undefined): ValueSource {
  return {
    mostChecked: 1000,
    read: (read) => reads.quick(read),
    isKnown(filterId, scale, value) {
      const visible = index?.peek(visibleTerm) as Bitset | undefined;
      if (!index || !visible) return false;
      if (!scale) {
        const holders = index.peek(responseTerm(responseHash(filterId, value as string))) as ParticipantSet | undefined;
        return holders?.overlaps(visible) ?? false;
      }
      const range = index.peek(scaleTerm(filterId, scale)) as RangeIndex | undefined;
      return range?.hasAnybody(visible, (value as number) ?? -Infinity, (value as number) ?? Infinity) ?? false;
    },
  };
}
