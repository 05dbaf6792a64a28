// npm runs this after an install, before a pack, and when the package is installed from git.
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { root, run } from "./run.js";

// An install without the development dependencies has nothing to build with, and keeps the build that it has.
if (existsSync(join(root, "node_modules", "turbo")) && !process.env.SKIP_PREPARE) {
  rmSync(join(root, "dist"), { recursive: true, force: true });
  run("npm", ["run", "build"], { quiet: true });
}
