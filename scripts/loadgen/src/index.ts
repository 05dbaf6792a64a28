export * from "./benchmark.ts";
export type { Progress } from "./load/batches.ts";
export { presets, type Size } from "./panel/shape.ts";
export { agreementOf } from "./report/agreement.ts";
export { type StageName, stageNames } from "./report/results.ts";
export { reportText } from "./report/tables.ts";
