export * from "./definition-pages.ts";
export * from "./port.ts";
export * from "./postgres/outbox.ts";
export * from "./postgres/store.ts";
export * from "./refold.ts";
export * from "./streams.ts";
