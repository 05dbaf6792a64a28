export * from "./background.ts";
export * from "./catalogue.ts";
export * from "./connect.ts";
export * from "./failures.ts";
export * from "./kept-participants.ts";
export * from "./migrate.ts";
export * from "./settings.ts";
export * from "./share.ts";
