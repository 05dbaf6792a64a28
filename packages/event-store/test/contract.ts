import { describe, expect, test } from "vitest";
import { emptyHead, openEventLog, readStream } from "../src/index.ts";

const event = (version, more = {}) => ({
  version,
  occurredAt: 1000 * version,
  recordedAt: 5000,
  body: { type: "ParticipantActive", participantId: 'é "\\ 🍍' },
  ...more,
});

/** What every event store must do. `open` gives a store that is already migrated. */
export function eventStoreContract(name, open) {
  describe(name, () => {
    const headOf = async (store, stream) => (await store.heads([stream])).get(stream) ?? emptyHead;

    test("gives back what was appended, in order", async () => {
      const store = await open();
      const events = [event(1, { id: "a" }), event(2), event(3, { occurredAt: -5 })];
      expect(await store.append([{ stream: "s", head: emptyHead, events }])).toEqual(new Map([["s", 3]]));
      expect(await readStream(store, "s")).toEqual(events);
      expect(await readStream(store, "s", 1, 1)).toEqual([events[1]]);
      expect(await store.heads(["s", "other"])).toEqual(
        new Map([["s", { version: 3, latestAt: 2000, erased: false }]]),
      );
      expect(await store.storedIds(new Map([["s", ["a", "b"]]]))).toEqual(new Map([["s", new Set(["a"])]]));
    });

    test("lets one of several racing writers win", async () => {
      const store = await open();
      const race = Array.from({ length: 8 }, (_, n) =>
        store.append([{ stream: "s", head: emptyHead, events: [event(1, { id: `${n}` })] }]),
      );
      expect((await Promise.all(race)).filter((stored) => stored.get("s") === 1)).toHaveLength(1);
      expect(await readStream(store, "s")).toHaveLength(1);
    });

    test("stores all or none of a joint append", async () => {
      const store = await open();
      await store.append([{ stream: "guard", head: emptyHead, events: [event(1), event(2)] }]);
      const together = (version) =>
        store.appendTogether([
          { stream: "s", head: emptyHead, events: [event(1)] },
          { stream: "guard", head: { version, erased: false }, events: [] },
        ]);
      expect(await together(1)).toBe(false);
      expect(await readStream(store, "s")).toEqual([]);
      expect(await together(2)).toBe(true);
      expect(await together(2)).toBe(false);
    });

    test("refuses appends to an erased stream until it is unsealed", async () => {
      const store = await open();
      const first = { stream: "s", head: emptyHead, events: [event(1, { id: "a" })] };
      await store.append([first]);
      const second = { stream: "s", head: await headOf(store, "s"), events: [event(2)] };
      await store.seal("s");
      expect((await store.append([second])).get("s")).toBe(0);
      await store.purge("s");
      expect(await readStream(store, "s")).toEqual([]);
      expect((await store.append([first])).get("s")).toBe(0);
      await store.unseal("s");
      expect((await store.append([second])).get("s")).toBe(0);
      expect((await store.append([first])).get("s")).toBe(1);
    });

    test("gives every process the same stream names", async () => {
      const store = await open();
      const [a, b] = await Promise.all([openEventLog(store), openEventLog(store)]);
      expect(a.participantStream("p")).toBe(b.participantStream("p"));
      expect(a.participantStream("p")).not.toBe(a.participantStream("P"));
    });
  });
}
