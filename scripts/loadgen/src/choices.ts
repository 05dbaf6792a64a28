// What a command line needs to describe its options, without loading the benchmark.
export { presets, type Size } from "./panel/shape.ts";
export { type NeighbourKind, neighbourKinds, type StageName, stageNames } from "./report/results.ts";
