import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { TrustedHead } from "../src/trusted-head.ts";

test("a check that took longer than it is trusted is renewed at once, and not with a negative time-out", async () => {
  const timers = vi.spyOn(globalThis, "setTimeout");
  const head = new TrustedHead(() => sleep(20, { trust_ms: 10 }), true);
  onTestFinished(() => {
    head.stop();
    timers.mockRestore();
  });
  await head.trusted();
  expect(timers.mock.calls.map(([, ms]) => ms)).toEqual([0]);
});

test("a patient caller gets a check of its own once the last is too old, and has none made ahead", async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  let position = 0;
  const head = new TrustedHead(async () => ({ trust_ms: 10, position: ++position }), true);
  expect((await head.trusted(true)).position).toBe(1);
  await vi.advanceTimersByTimeAsync(9);
  expect((await head.trusted(true)).position).toBe(1);
  await vi.advanceTimersByTimeAsync(100);
  expect((await head.trusted(true)).position).toBe(2);
});
