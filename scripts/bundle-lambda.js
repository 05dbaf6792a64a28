import { join } from "node:path";
import { build } from "esbuild";
import { root } from "./run.js";

/**
 * Writes the projector for AWS Lambda into a folder, as one file that needs nothing installed.
 * @param {string} folder
 */
export async function bundleLambda(folder) {
  await build({
    entryPoints: [join(root, "services/ingest/src/lambda.ts")],
    outfile: join(folder, "index.mjs"),
    bundle: true,
    platform: "node",
    format: "esm",
    target: "node20",
    // Bundled CommonJS packages still require Node's own modules.
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
    },
    logLevel: "warning",
  });
  return folder;
}
