import { compile } from "watr";

// The loops over pages of bits. WebAssembly is used for its 128-bit instructions, and for its lack of bounds checks.

export const pageBytes = 8192;

/** What lies at the start of memory, before the pages that are given out. */
export const fixed = {
  /** A page that is always zero. */
  zeroPage: 0,
  /** The numbers for a kernel that works bit by bit. */
  numbers: pageBytes,
  /** The addresses of the pages that it works on. */
  pageTable: 3 * pageBytes,
  end: 24 * pageBytes,
} as const;

const at = (page: string): string => `(i32.add (local.get $${page}) (local.get $at))`;

/** A loop over a page, unrolled eight times. Each step is given its offset. */
function overPage(stepBytes: number, step: (offset: number) => string): string {
  const steps = Array.from({ length: 8 }, (_, place) => step(place * stepBytes));
  return `
    (loop $next ${steps.join("")}
      (br_if $next (i32.lt_u
        (local.tee $at (i32.add (local.get $at) (i32.const ${8 * stepBytes}))) (i32.const ${pageBytes}))))`;
}

const formulas = { and: "v128.and", or: "v128.or", xor: "v128.xor", andNot: "v128.andnot" };

export type Formula = keyof typeof formulas;

/** Writes a formula of two pages into a third, which may be one of them. */
function pageKernel([name, instruction]: [string, string]): string {
  const step = (offset: number): string => `
    (v128.store offset=${offset} ${at("into")}
      (${instruction} (v128.load offset=${offset} ${at("a")}) (v128.load offset=${offset} ${at("b")})))`;
  return `(func (export "${name}") (param $into i32) (param $a i32) (param $b i32) (local $at i32)
    ${overPage(16, step)})`;
}

const countStep = (offset: number): string => `
  (local.set $count (i64.add (local.get $count)
    (i64.popcnt (i64.and (i64.load offset=${offset} ${at("a")}) (i64.load offset=${offset} ${at("b")})))))`;

const countKernel = `
  (func (export "countCommon") (param $a i32) (param $b i32) (result i32) (local $at i32) (local $count i64)
    ${overPage(8, countStep)}
    (i32.wrap_i64 (local.get $count)))`;

const byte = "(i32.load8_u (local.get $byte))";
const bit = "(i32.shl (i32.const 1) (i32.and (local.get $number) (i32.const 7)))";

const bitSteps = {
  addEach: `(i32.store8 (local.get $byte) (i32.or ${byte} ${bit}))`,
  flipEach: `(i32.store8 (local.get $byte) (i32.xor ${byte} ${bit}))`,
  removeEach: `(i32.store8 (local.get $byte) (i32.and ${byte} (i32.xor ${bit} (i32.const -1))))`,
  countEach: `(local.set $count (i32.add (local.get $count) (i32.popcnt (i32.and ${byte} ${bit}))))`,
};

export type BitStep = keyof typeof bitSteps;

const overNumbers = (stride: number, step: string): string => `
  (loop $next ${step}
    (br_if $next (i32.lt_u
      (local.tee $at (i32.add (local.get $at) (i32.const ${stride}))) (i32.shl (local.get $length) (i32.const 2)))))`;

/** Does a step for each of the first `length` numbers. There is at least one, and the page table reaches them all. */
function bitKernel([name, step]: [string, string]): string {
  const findByte = `
    (local.set $number (i32.load offset=${fixed.numbers} (local.get $at)))
    (local.set $byte (i32.add
      (i32.load offset=${fixed.pageTable} (i32.shl (i32.shr_u (local.get $number) (i32.const 16)) (i32.const 2)))
      (i32.shr_u (i32.and (local.get $number) (i32.const 0xffff)) (i32.const 3))))`;
  return `(func (export "${name}") (param $length i32) (result i32)
    (local $at i32) (local $number i32) (local $byte i32) (local $count i32)
    ${overNumbers(4, findByte + step)}
    (local.get $count))`;
}

const lanes = [0, 1, 2, 3].map((lane) => `(i32x4.extract_lane ${lane} (local.get $most))`);

/** The greatest of the numbers. It reads up to three numbers past `length`, which must be zero. */
const greatestKernel = `
  (func (export "greatest") (param $length i32) (result i32) (local $at i32) (local $most v128)
    ${overNumbers(16, `(local.set $most (i32x4.max_u (local.get $most) (v128.load offset=${fixed.numbers} (local.get $at))))`)}
    ${lanes.reduce((a, b) => `(select ${a} ${b} (i32.gt_u ${a} ${b}))`)})`;

const source = `(module
  (memory (export "memory") ${fixed.end / 2 ** 16})
  ${Object.entries(formulas).map(pageKernel).join("")}
  ${Object.entries(bitSteps).map(bitKernel).join("")}
  ${countKernel}
  ${greatestKernel})`;

interface Kernels
  extends Record<Formula, (into: number, a: number, b: number) => void>,
    Record<BitStep | "greatest", (length: number) => number> {
  readonly memory: { readonly buffer: ArrayBuffer; grow(units: number): number };
  countCommon(a: number, b: number): number;
}

declare const WebAssembly: { instantiate(code: Uint8Array): Promise<{ instance: { exports: Kernels } }> };

export const kernels: Kernels = (await WebAssembly.instantiate(compile(source))).instance.exports;
