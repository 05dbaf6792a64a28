import { emptyHead } from "@eligo/event-store";
import { expect, onTestFinished, test } from "vitest";
import { hideNewCommits, scriptedServer } from "../../packages/event-store/test/dynamodb/scripted.ts";
import { answer, emptyStores, inThisProcess, select } from "./cluster.ts";

export function behindShortReads(servers) {
  test("no decision rests on a read that stops short of a visible head", async () => {
    const { endpoint, script } = await scriptedServer(servers.dynamoDb.url);
    const settings = await emptyStores({ ...servers, dynamoDb: { url: endpoint } });
    // The second service has none of the first one's events in its memory.
    const first = await inThisProcess("all", { ...settings, ELIGO_DYNAMODB_PROJECTOR: "lambda" });
    onTestFinished(first.stop);
    const second = await inThisProcess("all", { ...settings, ELIGO_DYNAMODB_PROJECTOR: "lambda" });
    onTestFinished(second.stop);

    const criteria = select("in", "yes");
    await first.ingest(["banned", "torn", "late"].map((id) => answer(id, "in", "yes")));
    const quotas = [{ id: "q", cells: [{ id: "c", places: 1, criteria }] }];
    const studies = { open: {}, left: {}, right: { excludes: ["left"] }, cell: { quotas }, edited: {} };
    for (const [id, more] of Object.entries(studies)) await first.ok("PUT", `/v1/studies/${id}`, { criteria, ...more });

    // These are stored and not projected, as when their writer has died, and queries miss them for a while.
    const show = hideNewCommits(script);
    const { store, participantStream } = first.stores.events;
    const append = async (stream, body) => {
      const head = (await store.heads([stream])).get(stream) ?? emptyHead;
      const stamps = { version: head.version + 1, occurredAt: Date.now(), recordedAt: Date.now() };
      await store.append([{ stream, head, events: [{ ...stamps, body }] }]);
    };
    await first.ok("POST", "/v1/events", { type: "ParticipantBanned", participantId: "banned" });
    await append(participantStream("torn"), { type: "StudyStarted", participantId: "torn", studyId: "left" });
    await append("admissions/cell", { type: "AdmissionCounted", studyId: "cell", cells: [["q", "c"]] });
    await append("study/edited", { type: "StudyChanged", studyId: "edited", status: "closed" });

    const reasons = async (studyId, participantId) =>
      (await second.send("POST", `/v1/studies/${studyId}/admissions`, { participantId })).body.error?.reasons;
    setTimeout(show, 700);
    const outcomes = await Promise.all([
      reasons("open", "banned"),
      reasons("right", "torn"),
      reasons("cell", "late"),
      second.send("PATCH", "/v1/studies/edited", { name: "x" }, { "if-match": '"1"' }).then(({ status }) => status),
    ]);
    expect(outcomes).toEqual([["banned"], ["excluded"], ["quota_full"], 412]);
  });
}
