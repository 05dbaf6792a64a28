import type { Plan } from "@eligo/audience-compiler";
import type { Work } from "@eligo/background";
import { and, andNot } from "../memory/kernels.ts";
import type { Bitset } from "../sets/bitset.ts";
import { SparseSet } from "../sets/sparse-set.ts";
import { countWithin, type Operand, PageReaders } from "./page-reader.ts";

/** Runs plans on sets that stay the same meanwhile. It pauses between two pages whenever its turn is over. */
export class Evaluation {
  private readonly readers: PageReaders;

  constructor(
    loaded: (term: string) => Operand,
    private readonly work: Work,
  ) {
    this.readers = new PageReaders(loaded);
  }

  /** Those who are neither banned nor deleted. Every `audience` here lies within them. */
  get everyone(): Bitset {
    return this.readers.everyone;
  }

  async count(audience: Bitset, plan: Plan): Promise<number> {
    const sparse = this.sparseSetOf(plan);
    let count = sparse?.countCommon(audience) ?? 0;
    if (sparse) await this.work.pause();
    else
      await this.forEachPage(plan, (page, bits) => {
        count += countWithin(audience, page, bits);
      });
    return count;
  }

  /** Makes `into` hold those of the audience who match. */
  async select(audience: Bitset, plan: Plan, into: Bitset): Promise<Bitset> {
    await this.forEachPage(plan, (page, bits) => and(into.ownPage(page), bits, audience.pageAt(page)));
    return into;
  }

  /** Takes those who match out of the audience, and gives their numbers in ascending order. `spare` is overwritten. */
  async takeOut(audience: Bitset, plan: Plan, spare: Bitset): Promise<Uint32Array> {
    const sparse = this.sparseSetOf(plan);
    if (!sparse) await this.select(audience, plan, spare);
    const numbers = sparse?.toNumbers().filter((number) => audience.has(number)) ?? spare.toNumbers();
    await this.remove(audience, plan);
    return numbers;
  }

  async remove(audience: Bitset, plan: Plan): Promise<void> {
    const sparse = this.sparseSetOf(plan);
    if (!sparse)
      return this.forEachPage(plan, (page, bits) => andNot(audience.ownPage(page), audience.pageAt(page), bits));
    for (const number of sparse.toNumbers()) audience.remove(number);
    await this.work.pause();
  }

  /** Gives the address of each page of those who match. The bits of participants who are not visible may be anything. */
  async forEachPage(plan: Plan, visit: (page: number, bits: number) => void): Promise<void> {
    const { work } = this;
    const read = this.readers.readerFor(plan);
    for (let page = 0, pages = this.everyone.pageCount; page < pages; page++) {
      if (work.mustPause) await work.pause();
      visit(page, read(page));
    }
  }

  /** A plan that is one small set needs no pass over the pages. */
  private sparseSetOf(plan: Plan): SparseSet | undefined {
    const set = plan.op === "set" && this.readers.loaded(plan.term);
    return set instanceof SparseSet ? set : undefined;
  }
}
