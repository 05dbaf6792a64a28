import { PageReaders } from "../src/bitmaps/evaluation/page-reader.ts";
import { and } from "../src/bitmaps/memory/kernels.ts";
import { Bitset } from "../src/bitmaps/sets/bitset.ts";

/** The visible participants who match a plan, ascending. */
export function membersOf(loaded, plan) {
  const readers = new PageReaders(loaded);
  const read = readers.readerFor(plan);
  const members = new Bitset();
  for (let page = 0; page < readers.everyone.pageCount; page++)
    and(members.ownPage(page), read(page), readers.everyone.pageAt(page));
  return members.toNumbers();
}
