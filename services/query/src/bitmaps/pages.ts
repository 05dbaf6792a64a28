import { compile } from "watr";

// Pages of bits in WebAssembly memory, and the loops over them. WebAssembly is used for its 128-bit instructions.

export const pageBytes = 8192;

/** The address of a page that is always zero. */
export const zeroPage = 0;

const load = (page: string, offset: number): string =>
  `(v128.load offset=${offset} (i32.add (local.get $${page}) (local.get $at)))`;

const overPage = (stride: number, step: string): string => `
  (loop $next ${step}
    (br_if $next (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const ${stride}))) (i32.const ${pageBytes}))))`;

/** Writes a formula of up to four pages into a fifth, which may be one of them. */
function kernel(name: string, formula: (a: string, b: string, c: string, d: string) => string): string {
  const steps = [0, 16, 32, 48].map((offset) => {
    const value = formula(load("a", offset), load("b", offset), load("c", offset), load("d", offset));
    return `(v128.store offset=${offset} (i32.add (local.get $into) (local.get $at)) ${value})`;
  });
  const parameters = ["into", "a", "b", "c", "d"].map((page) => `(param $${page} i32)`).join(" ");
  return `(func (export "${name}") ${parameters} (local $at i32) ${overPage(64, steps.join(" "))})`;
}

const formulas = {
  and: (a: string, b: string) => `(v128.and ${a} ${b})`,
  or: (a: string, b: string) => `(v128.or ${a} ${b})`,
  andNot: (a: string, b: string) => `(v128.andnot ${a} ${b})`,
  /** (a and b) or c */
  andOr: (a: string, b: string, c: string) => `(v128.or (v128.and ${a} ${b}) ${c})`,
  /** d without ((a and b) or c) */
  withoutAndOr: (a: string, b: string, c: string, d: string) =>
    `(v128.andnot ${d} (v128.or (v128.and ${a} ${b}) ${c}))`,
};

export type Formula = keyof typeof formulas;

const word = (page: string, offset: number): string => load(page, offset).replace("v128", "i64");
const commonBits = [0, 8, 16, 24].map((offset) => `(i64.popcnt (i64.and ${word("a", offset)} ${word("b", offset)}))`);

const source = `(module
  (memory (export "memory") 1)
  ${Object.entries(formulas)
    .map(([name, formula]) => kernel(name, formula))
    .join("\n")}
  (func (export "countCommon") (param $a i32) (param $b i32) (result i32) (local $at i32) (local $count i64)
    ${overPage(32, `(local.set $count (i64.add (local.get $count) ${commonBits.reduce((sum, bits) => `(i64.add ${sum} ${bits})`)}))`)}
    (i32.wrap_i64 (local.get $count))))`;

interface Kernels extends Record<Formula, (into: number, a: number, b: number, c: number, d: number) => void> {
  readonly memory: { readonly buffer: ArrayBuffer; grow(units: number): number };
  countCommon(a: number, b: number): number;
}

declare const WebAssembly: { instantiate(code: Uint8Array): Promise<{ instance: { exports: Kernels } }> };

export const kernels: Kernels = (await WebAssembly.instantiate(compile(source))).instance.exports;

/** All pages. It is replaced when memory grows, so read it again after taking a page. */
export let words = new Int32Array(kernels.memory.buffer);

/** The last page given back is the next taken, while it is still in the processor's cache. */
const free: number[] = [];

/** The address of a page with any content. */
export function takePage(): number {
  if (free.length === 0) {
    const start = words.byteLength;
    kernels.memory.grow(256);
    words = new Int32Array(kernels.memory.buffer);
    for (let page = words.byteLength - pageBytes; page >= start; page -= pageBytes) free.push(page);
  }
  return free.pop() as number;
}

export function givePage(page: number): void {
  free.push(page);
}
