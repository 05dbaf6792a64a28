import { defineConfig } from "vite";

export default defineConfig({
  build: {
    outDir: "../../dist/console",
    emptyOutDir: true,
    reportCompressedSize: false,
    // Libraries mark modules "use client" for server rendering, of which there is none here.
    rolldownOptions: {
      checks: { moduleLevelDirective: false },
      // The libraries change less often than the console, so a browser keeps them across releases.
      output: { codeSplitting: { groups: [{ name: "libraries", test: /node_modules/ }] } },
    },
    // The bundle holds other people's code, so it ships with their notices.
    license: { fileName: "licenses.md" },
  },
});
