import { firstIndex } from "@eligo/schema";

/** A seeded generator (sfc32). Each `(seed, purpose, index)` has its own sequence, so anything can be drawn alone. */
export class Random {
  private a: number;
  private b: number;
  private c = 0;
  private counter = 1;

  constructor(seed: number, purpose: string, index = 0) {
    this.a = seed | 0;
    this.b = index | 0;
    for (let at = 0; at < purpose.length; at++) this.c = (Math.imul(this.c, 31) + purpose.charCodeAt(at)) | 0;
    // Neighbouring seeds need a few rounds to drift apart.
    for (let round = 0; round < 12; round++) this.next();
  }

  /** From 0 up to, but not including, 1. */
  next(): number {
    const result = (this.a + this.b + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + result) | 0;
    return (result >>> 0) / 2 ** 32;
  }

  below(limit: number): number {
    return Math.floor(this.next() * limit);
  }

  /** Like `below`, with low numbers the likelier the further `skew` is above 1. */
  skewedBelow(limit: number, skew: number): number {
    return Math.floor(this.next() ** skew * limit);
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)] as Item;
  }

  /** A standard normal value. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.next())) * Math.cos(2 * Math.PI * this.next());
  }

  /** `count` different results of `draw`, which must have that many to give. */
  distinct<Item>(count: number, draw: () => Item): Item[] {
    const found = new Set<Item>();
    while (found.size < count) found.add(draw());
    return [...found];
  }
}

/** Turns a quantile, from 0 to 1, into an item, each as often as its weight says. */
export function byQuantile<Item>(items: readonly Item[], weights: readonly number[]): (quantile: number) => Item {
  let total = 0;
  const ends = Float64Array.from(weights, (weight) => {
    total += weight;
    return total;
  });
  return (quantile) => items[firstIndex(ends.length - 1, (at) => (ends[at] as number) > quantile * total)] as Item;
}

export function times<Item>(count: number, make: (index: number) => Item): Item[] {
  return Array.from({ length: count }, (_, index) => make(index));
}
