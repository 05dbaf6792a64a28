import { describe, expect, test } from "vitest";
import { emptyHead, openEventLog, readStream } from "../src/index.ts";
import { event, events, eventually, following, largeEvent, start } from "./examples.ts";

/** What every event store must do. `open` gives an empty, migrated `store` and its `changes`. */
async function storedIds(store, ids) {
  const found = [...(await store.headsWithIds(ids))];
  expect(new Map(found.map(([stream, { head }]) => [stream, head]))).toEqual(await store.heads([...ids.keys()]));
  return new Map(found.filter(([, { ids }]) => ids.size > 0).map(([stream, { ids }]) => [stream, ids]));
}

export function eventStoreContract(name, open) {
  describe(name, () => {
    const headOf = async (store, stream) => (await store.heads([stream])).get(stream) ?? emptyHead;

    test("gives back what was appended, in order", async () => {
      const { store } = await open();
      const sent = [event(1, { id: "a" }), event(2), event(3, { occurredAt: -5 })];
      expect((await store.append([start("s", sent)])).counts).toEqual(new Map([["s", 3]]));
      expect(await readStream(store, "s")).toEqual(sent);
      expect(await readStream(store, "s", 1, 1)).toEqual([sent[1]]);
      const stretches = [0, 2].map((after) => ({ stream: "s", after, limit: 1 }));
      expect(await store.read(stretches)).toEqual(new Map([["s", [sent[0], sent[2]]]]));
      expect(await store.read([{ stream: "s", after: 3 }, { stream: "other" }])).toEqual(new Map());
      expect(await store.heads(["s", "other"])).toEqual(
        new Map([["s", { version: 3, latestAt: 2000, erased: false }]]),
      );
      expect(await storedIds(store, new Map([["s", ["a", "b"]]]))).toEqual(new Map([["s", new Set(["a"])]]));
    });

    test("finds the streams that have an event id with a prefix", async () => {
      const { store } = await open();
      const ids = { a: ["x", "in-1"], b: ["in"], c: ["in-2", "in-3"], d: ["out-in-1"] };
      await store.append(
        Object.entries(ids).map(([stream, some]) =>
          start(
            stream,
            some.map((id, index) => event(index + 1, { id })),
          ),
        ),
      );
      const { streams, next } = await store.streamsWithIdPrefix("in-", undefined);
      expect([streams.sort(), next]).toEqual([["a", "c"], undefined]);
    });

    test("lets one of several racing writers win", async () => {
      const { store } = await open();
      const race = Array.from({ length: 8 }, (_, n) =>
        store.append([{ stream: "s", head: emptyHead, events: [event(1, { id: `${n}` })] }]),
      );
      expect((await Promise.all(race)).filter((stored) => stored.counts.get("s") === 1)).toHaveLength(1);
      expect(await readStream(store, "s")).toHaveLength(1);
    });

    test("stores all or none of a joint append", async () => {
      const { store } = await open();
      await store.append([{ stream: "guard", head: emptyHead, events: [event(1), event(2)] }]);
      const together = (version) =>
        store.appendTogether([
          { stream: "s", head: emptyHead, events: [event(1)] },
          { stream: "guard", head: { version, erased: false }, events: [] },
        ]);
      expect(await together(1)).toBeUndefined();
      expect(await readStream(store, "s")).toEqual([]);
      expect(await together(2)).toBeDefined();
      expect(await together(2)).toBeUndefined();
    });

    test("refuses appends to an erased stream until it is unsealed", async () => {
      const { store } = await open();
      const first = { stream: "s", head: emptyHead, events: [event(1, { id: "a" })] };
      await store.append([first]);
      const second = { stream: "s", head: await headOf(store, "s"), events: [event(2)] };
      await store.seal("s");
      expect((await store.append([second])).counts.get("s")).toBe(0);
      await store.purge("s");
      expect(await readStream(store, "s")).toEqual([]);
      expect((await store.append([first])).counts.get("s")).toBe(0);
      await store.unseal("s");
      expect((await store.append([second])).counts.get("s")).toBe(0);
      expect((await store.append([first])).counts.get("s")).toBe(1);
    });

    test("gives every process the same stream names", async () => {
      const { store } = await open();
      const [a, b] = await Promise.all([openEventLog(store), openEventLog(store)]);
      expect(a.participantStream("p")).toBe(b.participantStream("p"));
      expect(a.participantStream("p")).not.toBe(a.participantStream("P"));
    });

    test("keeps a stream of 30,000 events, and reads any stretch of it", async () => {
      const { store } = await open();
      const sent = events(30_000);
      expect((await store.append([start("s", sent)])).counts.get("s")).toBe(30_000);
      expect(await headOf(store, "s")).toEqual({ version: 30_000, latestAt: 30_000_000, erased: false });
      expect(await readStream(store, "s")).toEqual(sent);
      for (const [after, limit] of [
        [0, 1],
        [97, 2],
        [98, 98],
        [999, 250],
        [29_990, 100],
      ]) {
        expect(await readStream(store, "s", after, limit)).toEqual(sent.slice(after, after + limit));
      }
    });

    test("knows every id of an append of several hundred events", async () => {
      const { store } = await open();
      const sent = events(250).map((one) => ({ ...one, id: `id-${one.version}` }));
      await store.append([start("s", sent), start("t", [event(1, { id: "id-7" })])]);
      const ids = sent.map(({ id }) => id);
      const asked = new Map([
        ["s", [...ids, "new", "id-1"]],
        ["t", ids],
        ["u", ids],
      ]);
      expect(await storedIds(store, asked)).toEqual(
        new Map([
          ["s", new Set(ids)],
          ["t", new Set(["id-7"])],
        ]),
      );
    });

    test("never mixes the long appends of racing writers", async () => {
      const { store } = await open();
      const tries = [150, 220, 99].map((length) => events(length, { recordedAt: length }));
      const counts = await Promise.all(
        tries.map(async (sent) => (await store.append([start("s", sent)])).counts.get("s")),
      );
      const winner = tries[counts.findIndex((count) => count > 0)];
      expect(counts.toSorted()).toEqual([0, 0, winner.length]);
      expect(await readStream(store, "s")).toEqual(winner);
    });

    test("keeps events of many megabytes, alone and in a joint append", async () => {
      const { store } = await open();
      const sent = [event(1), largeEvent(2, 5_000_000), event(3), largeEvent(4, 349_000), largeEvent(5, 351_000)];
      expect((await store.append([start("s", sent)])).counts.get("s")).toBe(5);
      expect(await store.appendTogether([start("t", [largeEvent(1, 500_000)]), start("u", [event(1)])])).toBeDefined();
      // As a boolean, because a difference would be too long to print.
      expect(JSON.stringify(await readStream(store, "s")) === JSON.stringify(sent)).toBe(true);
      expect(await readStream(store, "t")).toEqual([largeEvent(1, 500_000)]);
    });

    test("takes names and ids of 256 four-byte characters", async () => {
      const { store } = await open();
      const [id, similar] = ["🍍".repeat(256), `${"🍍".repeat(255)}🍎`];
      const stream = `admissions/${id}`;
      await store.append([start(stream, [event(1, { id })])]);
      expect(await readStream(store, stream)).toEqual([event(1, { id })]);
      expect(await storedIds(store, new Map([[stream, [id, similar]]]))).toEqual(new Map([[stream, new Set([id])]]));
    });

    test("lists every stream once, sealed ones too, and finds many heads at once", async () => {
      const { store } = await open();
      const names = Array.from({ length: 120 }, (_, n) => `stream-${n}`);
      await store.append(names.map((name) => start(name, [event(1)])));
      await store.seal("sealed");
      const listed = [];
      let cursor: string | undefined;
      do {
        const page = await store.streams(cursor, 25);
        expect(page.streams.length).toBeLessThanOrEqual(25);
        listed.push(...page.streams);
        cursor = page.next;
      } while (cursor !== undefined);
      expect(listed.sort()).toEqual([...names, "sealed"].sort());
      expect((await store.heads(names)).size).toBe(120);
    });

    test("purges and unseals only what was sealed, and frees its ids", async () => {
      const { store } = await open();
      await store.append([start("s", [event(1, { id: "a" })])]);
      await store.purge("s");
      await store.unseal("s");
      await store.seal("s");
      await store.unseal("s");
      expect(await readStream(store, "s")).toHaveLength(1);
      await store.purge("s");
      expect(await headOf(store, "s")).toEqual({ version: 0, erased: true });
      expect(await storedIds(store, new Map([["s", ["a"]]]))).toEqual(new Map());
    });

    test("counts the backlog, and hands changes over until they are projected", async () => {
      const { store, changes } = await open();
      expect(await changes.backlog()).toEqual({ events: 0, seconds: 0 });
      await store.append([start("s", events(3))]);
      const follower = following(changes, { failures: 2 });
      const backlog = await changes.backlog();
      expect(backlog.events).toBe(3);
      expect(backlog.seconds).toBeGreaterThan(0);
      await eventually(() => expect(follower.versions).toEqual(new Map([["s", 3]])));
      await store.append([{ stream: "s", head: await headOf(store, "s"), events: [event(4)] }]);
      await eventually(() => expect(follower.versions).toEqual(new Map([["s", 4]])));
      await eventually(async () => expect(await changes.backlog()).toEqual({ events: 0, seconds: 0 }));
    });

    test("gives what a stopped follower left to another", async () => {
      const { store, changes } = await open();
      const broken = following(changes, { failures: Infinity });
      await store.append([start("s", events(2))]);
      await eventually(() => expect(broken.calls).not.toEqual([]));
      const working = following(changes);
      await broken.stop();
      await eventually(() => expect(working.versions).toEqual(new Map([["s", 2]])));
    });
  });
}
