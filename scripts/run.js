// What the npm scripts share. Plain JavaScript with no dependencies, because it runs before anything is installed.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

// These scripts build for themselves, so an install that they start need not.
const env = { ...process.env, TURBO_TELEMETRY_DISABLED: "1", DO_NOT_TRACK: "1", SKIP_PREPARE: "1" };

/** Runs a command in the project's folder, and ends this process if it fails. A quiet one prints only then. */
export function run(command, args, { quiet = false } = {}) {
  const options = { cwd: root, env, stdio: quiet ? "pipe" : "inherit" };
  const { status, error, stdout, stderr } = spawnSync(command, args, options);
  if (status === 0) return;
  console.error(error?.message ?? `${stdout ?? ""}${stderr ?? ""}`);
  process.exit(status ?? 1);
}

/** Installs the dependencies, unless they already match the lock file, and builds. */
export function installAndBuild() {
  const stamp = join(root, "node_modules", ".eligo-installed");
  const lock = createHash("sha256")
    .update(readFileSync(join(root, "package-lock.json")))
    .digest("hex");
  if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== lock) {
    console.error("Installing dependencies. This takes a minute or two, once.");
    const verb = existsSync(join(root, "node_modules")) ? ["install", "--no-save"] : ["ci"];
    run("npm", [...verb, "--include=dev", "--loglevel=error"]);
    writeFileSync(stamp, lock);
  }
  console.error("Building.");
  run("npm", ["run", "build"], { quiet: true });
}
