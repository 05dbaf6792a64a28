import { run } from "./run.js";

// Through `run`, so that telemetry is off.
run("turbo", process.argv.slice(2));
