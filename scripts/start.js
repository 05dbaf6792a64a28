import { installAndBuild } from "./run.js";

installAndBuild();
// In this process, so that a signal sent to it reaches the service.
process.argv.splice(2, 0, "serve", "--quick-start");
await import("../bin/eligo.js");
