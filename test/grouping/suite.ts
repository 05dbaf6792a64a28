import { select } from "@eligo/client";
import { defaultLimits } from "@eligo/schema";
import { expect, onTestFinished, test, vi } from "vitest";
import { RequestGroups } from "../../services/ingest/src/events/group-requests.ts";
import { recordTogether } from "../../services/ingest/src/events/record.ts";
import { answered, onBothEngines, times } from "../common.ts";

const connectionLost = () => Object.assign(new Error("connection lost"), { code: "ECONNRESET" });

const said = (participantId, response, id) => ({
  body: { type: "ParticipantQuestionAnswered", participantId, filterId: "said", responses: [response] },
  id,
});

const summaries = (outcomes) =>
  outcomes.map(({ error, accepted, duplicates, dropped }) => error?.code ?? [accepted, duplicates, dropped]);

/**
 * Requests that share an append, on whichever event store `service` has. Over HTTP, timing decides who shares a group,
 * so most of these tests form the group themselves.
 */
export function groupingSuite(service) {
  /** `beforeAppend` is told which append this is, counting from 1. */
  function contextWith(beforeAppend = () => {}) {
    const { db, events } = service().stores;
    let calls = 0;
    const append = async (appends) => {
      await beforeAppend(++calls, appends);
      return (await events.store.append(appends)).counts;
    };
    return { db, events, append, limits: defaultLimits, clock: Date.now };
  }

  async function responsesOf(participantId) {
    const { store, participantStream } = service().stores.events;
    const [events = []] = (await store.read([{ stream: participantStream(participantId) }])).values();
    expect(events.map(({ version }) => version)).toEqual(times(events.length, (n) => n + 1));
    return events.map(({ body }) => body.responses[0]);
  }

  test("a refused request stores nothing, and uses up no id", async () => {
    const bad = { ...said("a1", "too early"), occurredAt: Date.parse("2999-01-01"), path: "/1" };
    const outcomes = await recordTogether(contextWith(), [
      [said("a1", "before")],
      [said("a2", "refused", "x"), bad],
      [said("a2", "after", "x")],
    ]);
    expect(summaries(outcomes)).toEqual([[1, 0, 0], "invalid_event", [1, 0, 0]]);
    expect(outcomes[1].error.path).toBe("/1/occurredAt");
    expect([await responsesOf("a1"), await responsesOf("a2")]).toEqual([["before"], ["after"]]);
  });

  test("one append keeps the order of arrival, and counts an id for the request that brought it first", async () => {
    await recordTogether(contextWith(), [[said("b1", "stored", "old")]]);
    const appending = vi.fn();
    const outcomes = await recordTogether(contextWith(appending), [
      [said("b1", "first", "x"), said("b1", "repeat", "old")],
      [said("b1", "repeat", "x"), said("b2", "another's", "x")],
      [],
      [said("b1", "second"), said("b1", "third", "y"), said("b1", "repeat", "y")],
    ]);
    expect(summaries(outcomes)).toEqual([
      [1, 1, 0],
      [1, 1, 0],
      [0, 0, 0],
      [2, 1, 0],
    ]);
    expect(await responsesOf("b1")).toEqual(["stored", "first", "second", "third"]);
    expect(appending).toHaveBeenCalledTimes(1);
  });

  test("after a lost race, only what the winner did not store is stored", async () => {
    const rival = () => recordTogether(contextWith(), [[said("c1", "rival", "x")]]);
    const outcomes = await recordTogether(
      contextWith((call) => call === 1 && rival()),
      [[said("c1", "repeat", "x")], [said("c2", "once")], [said("c1", "later")]],
    );
    expect(summaries(outcomes)).toEqual([
      [0, 1, 0],
      [1, 0, 0],
      [1, 0, 0],
    ]);
    expect([await responsesOf("c1"), await responsesOf("c2")]).toEqual([["rival", "later"], ["once"]]);
  });

  test("events are dropped for someone who was erased before the look-up, or after it", async () => {
    const eligo = service();
    const erase = (id) => eligo.ok("POST", `/v1/participants/${id}/erasure`, {});
    await eligo.ingest([answered("d1", "said", "old"), answered("d2", "said", "old")]);
    await erase("d1");
    const outcomes = await recordTogether(
      contextWith((call) => call === 1 && erase("d2")),
      [[said("d1", "new")], [said("d2", "new"), said("d3", "new")]],
    );
    expect(summaries(outcomes)).toEqual([
      [0, 0, 1],
      [1, 0, 1],
    ]);
    expect(await Promise.all(["d1", "d2", "d3"].map(responsesOf))).toEqual([[], [], ["new"]]);
  });

  test("a failure of the store acknowledges no event that is missing, not even as a duplicate", async () => {
    const context = contextWith(async (call) => {
      if (call > 1) throw connectionLost();
      await recordTogether(contextWith(), [[said("e1", "rival")]]);
    });
    const outcomes = await recordTogether(context, [
      [said("e1", "lost", "x")],
      [said("e1", "lost", "x")],
      [said("e2", "stored")],
    ]);
    expect(summaries(outcomes)).toEqual(["ECONNRESET", "ECONNRESET", [1, 0, 0]]);
    expect([await responsesOf("e1"), await responsesOf("e2")]).toEqual([["rival"], ["stored"]]);
  });

  test("requests that arrive together share an append, which does not wait for one that is held up", async () => {
    let release;
    const held = new Promise((resolve) => {
      release = resolve;
    });
    const { participantStream } = service().stores.events;
    const sizes = [];
    const groups = new RequestGroups(
      contextWith((_, appends) => (appends[0].stream === participantStream("f") ? held : sizes.push(appends.length))),
    );
    const record = (id) => groups.record({ submissions: [said(id, "hello")], isUrgent: false });
    const first = record("f");
    expect(summaries(await Promise.all(times(20, (n) => record(`f${n}`))))).toEqual(times(20, () => [1, 0, 0]));
    expect(sizes).toEqual([20]);
    release();
    expect(await first).toMatchObject({ accepted: 1 });
  });

  test.each(["headsWithIds", "append"])("when %s fails, each request gets 503, and can be sent again", async (call) => {
    const eligo = service();
    const send = async (n) =>
      (await eligo.send("POST", "/v1/events?wait=true", answered(`${call}${n}`, "again", call))).status;
    const failing = vi.spyOn(eligo.stores.events.store, call).mockRejectedValue(connectionLost());
    onTestFinished(() => failing.mockRestore());
    expect(await Promise.all(times(5, send))).toEqual(times(5, () => 503));
    failing.mockRestore();
    expect(await Promise.all(times(5, send))).toEqual(times(5, () => 200));
    expect(await onBothEngines(eligo, select("again", call))).toEqual([5, 5]);
  });

  test("in a crowd each request gets its own reply, and one that waits is live, also as a duplicate", async () => {
    const eligo = service();
    await eligo.ingest([{ type: "QuestionCreated", filterId: "seat", dataType: "number" }]);
    const replies = await Promise.all(
      times(30, async (n) => {
        const [person, kind] = [Math.floor(n / 3), n % 3];
        const event = { ...answered(`g${person}`, "seat", kind === 1 ? "none" : person), id: "seat" };
        if (kind === 1) event.id = "bad";
        const { status, body } = await eligo.send("POST", `/v1/events?wait=${kind === 2}`, event);
        if (kind === 2) expect(await onBothEngines(eligo, select("seat", person))).toEqual([1, 1]);
        return { status, ...body };
      }),
    );
    expect(replies.map(({ status }) => status)).toEqual(times(30, (n) => [202, 400, 200][n % 3]));
    const total = (field) => replies.reduce((sum, reply) => sum + (reply[field] ?? 0), 0);
    expect([total("accepted"), total("duplicates")]).toEqual([10, 10]);
  });
}
