// Bundles the workspaces into dist/. Third-party packages stay outside, as the root package's dependencies.
import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";
import { root } from "./run.js";

const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const shipped = { ...manifest.dependencies, ...manifest.optionalDependencies };

const thirdParty = {
  name: "third-party",
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path, kind }) => {
      if (path.startsWith("@eligo/") || kind === "entry-point") return undefined;
      const [name] = /^(@[^/]+\/)?[^/]+/.exec(path);
      // What is imported only on demand, such as a benchmark's peer, may be absent from an installation.
      if (isBuiltin(path) || name in shipped || kind === "dynamic-import") return { external: true };
      return { errors: [{ text: `${name} must be among the root package's dependencies.` }] };
    });
  },
};

await build({
  absWorkingDir: root,
  entryPoints: {
    cli: "apps/cli/src/main.ts",
    worker: "apps/cli/src/workers/main.ts",
    thread: "apps/cli/src/threads/main.ts",
    "load-thread": "scripts/loadgen/src/load/thread.ts",
    solver: "services/query/src/quotas/solver/thread.ts",
    client: "packages/client/src/index.ts",
    compiler: "packages/audience-compiler/src/library.ts",
  },
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  plugins: [thirdParty],
  logLevel: "warning",
});
