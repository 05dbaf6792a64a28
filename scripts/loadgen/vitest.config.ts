// The tests that run the whole benchmark. They take minutes, so `npm test` leaves them to `npm run test:loadgen`.
import { defineConfig } from "vitest/config";
import everyday from "../../vitest.config.ts";

export default defineConfig({ test: { ...everyday.test, include: ["scripts/loadgen/test/*.slow.ts"] } });
