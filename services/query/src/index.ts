export type { CountReply, CountRequest } from "./audiences/counter.ts";
export { slowConnections } from "./live/reads.ts";
export * from "./service.ts";
