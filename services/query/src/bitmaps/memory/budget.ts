/** One bound on several holders of memory. Each keeps its own total. */
export class MemoryBudget {
  private readonly holders: { readonly bytes: number }[] = [];

  constructor(readonly maxBytes: number) {}

  include<Holder extends { readonly bytes: number }>(holder: Holder): Holder {
    this.holders.push(holder);
    return holder;
  }

  get usedBytes(): number {
    return this.holders.reduce((sum, { bytes }) => sum + bytes, 0);
  }
}
