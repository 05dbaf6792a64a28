export * from "./list-service.ts";
export type { ColumnReply } from "./lists/column-job.ts";
export type { LiveOptions } from "./live/open.ts";
export { slowConnections } from "./postgres/reads.ts";
export * from "./research-service.ts";
