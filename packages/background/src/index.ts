export * from "./log.ts";
export * from "./processor.ts";
export * from "./repeat.ts";
export * from "./turns.ts";
export * from "./work.ts";
