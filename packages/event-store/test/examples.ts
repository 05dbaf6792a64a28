import { EligoError } from "@eligo/schema";
import { onTestFinished, vi } from "vitest";
import { emptyHead } from "../src/index.ts";

export const event = (version, more = {}) => ({
  version,
  occurredAt: 1000 * version,
  recordedAt: 5000,
  body: { type: "ParticipantActive", participantId: 'é "\\ 🍍' },
  ...more,
});

export const events = (length, more = {}) => Array.from({ length }, (_, place) => event(place + 1, more));

/** Its characters take two, three and four bytes, so that cutting it by bytes cuts through some. */
export const largeEvent = (version, bytes) =>
  event(version, { body: { type: "StudyChanged", studyId: "s", name: "é€🍍".repeat(bytes / 9) } });

export const start = (stream, events) => ({ stream, head: emptyHead, events });

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 20 });

/** Follows until the test ends, and keeps the highest version projected for each stream. */
export function following(changes, { failures = 0 } = {}) {
  const calls = [];
  const versions = new Map();
  const project = async (batch) => {
    if (calls.push(batch) <= failures) throw new EligoError("unavailable", "The read model is away.");
    for (const { stream, version } of batch) versions.set(stream, Math.max(version, versions.get(stream) ?? 0));
  };
  const { stop } = changes.follow(project, { info() {}, warn() {}, error() {} });
  onTestFinished(stop);
  return { calls, versions, stop };
}
