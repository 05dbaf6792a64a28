export type { CountReply, CountRequest } from "./audiences/counter.ts";
export * from "./service.ts";
