export * from "./maintenance/promote.ts";
export * from "./maintenance/rebuild.ts";
export { startNewEpoch } from "./projection/feed.ts";
export { createProjector, type Projector } from "./projection/projector.ts";
export * from "./service.ts";
