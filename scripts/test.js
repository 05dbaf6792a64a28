import { installAndBuild, run } from "./run.js";

installAndBuild();
run("npx", ["--no", "--", "vitest", "run", ...process.argv.slice(2)]);
