import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["{packages,services,apps,scripts}/*/test/**/*.test.ts", "test/**/*.test.ts"],
    globalSetup: "test/global-setup.ts",
    // A zone far from UTC, so that any use of local time shows.
    env: { TZ: "Pacific/Auckland", AWS_EC2_METADATA_DISABLED: "true" },
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
