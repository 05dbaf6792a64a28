import { installAndBuild } from "../run.js";

installAndBuild();
// npm runs a script in the project's folder, while the paths that it was given are from where the user stood.
process.chdir(process.env.INIT_CWD ?? ".");
process.argv.splice(2, 0, "loadgen");
await import("../../bin/eligo.js");
