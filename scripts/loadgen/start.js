import { fileURLToPath } from "node:url";
import { installAndBuild } from "../run.js";

installAndBuild();
// npm runs a script in the project's folder, while the paths that it was given are from where the user stood.
process.chdir(process.env.INIT_CWD ?? ".");
// The benchmark starts its services with the script that it was itself started with.
const eligo = new URL("../../bin/eligo.js", import.meta.url);
process.argv.splice(1, 1, fileURLToPath(eligo), "loadgen");
await import(eligo.href);
