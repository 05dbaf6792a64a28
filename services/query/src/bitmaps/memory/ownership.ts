// Pages of bits are not collected as garbage. Whatever holds some belongs to one of the two owners here, or is part of
// something that does.

export interface HoldsPages {
  free(): void;
}

/** Owns what a computation makes, and frees all of it at the end, whether the computation returns or throws. */
export class Scratch implements HoldsPages {
  private readonly owned: HoldsPages[] = [];

  static async during<Result>(compute: (scratch: Scratch) => Result | Promise<Result>): Promise<Result> {
    const scratch = new Scratch();
    try {
      return await compute(scratch);
    } finally {
      scratch.free();
    }
  }

  own<Value extends HoldsPages>(value: Value): Value {
    this.owned.push(value);
    return value;
  }

  /** It can be used again afterwards. */
  free(): void {
    for (const value of this.owned.splice(0)) value.free();
  }
}

/** A value with several holders, which is freed when the last one lets go. Whoever makes it is the first holder. */
export class Shared<Value extends HoldsPages> implements HoldsPages {
  private holders = 1;

  constructor(readonly value: Value) {}

  get hasOtherHolders(): boolean {
    return this.holders > 1;
  }

  hold(): this {
    this.holders++;
    return this;
  }

  free(): void {
    if (--this.holders === 0) this.value.free();
  }
}
