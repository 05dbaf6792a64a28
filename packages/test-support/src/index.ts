export * from "./api.ts";
export * from "./conformance.ts";
export * from "./docker.ts";
export * from "./dynamodb.ts";
export * from "./in-process.ts";
export * from "./postgres.ts";
export * from "./process.ts";
export * from "./redis.ts";
