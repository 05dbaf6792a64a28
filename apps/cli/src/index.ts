// For tests, which run the wired services in their own process to set the clock.
export { readSettings, settingsSchema, unknownSettings } from "./settings.ts";
export * from "./start.ts";
export { connectStores, requestTimeoutMs, type Stores } from "./stores.ts";
export { Teardown } from "./teardown.ts";
export type { Launch } from "./threads/launch.ts";
export { openService } from "./threads/open-service.ts";
