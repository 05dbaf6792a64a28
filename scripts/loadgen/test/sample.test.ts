import { createDatabase, serveEligo } from "@eligo/test-support";
import { expect, onTestFinished, test } from "vitest";
import { participantId } from "../src/panel/ids.ts";
import { presets, shapeOf } from "../src/panel/shape.ts";
import { Endpoint } from "../src/traffic/endpoint.ts";
import { EventSample } from "../src/traffic/sample.ts";

test("reading a sample back finds the events that were stored, and names one that was lost or undone", async () => {
  const service = await serveEligo([], { DATABASE_URL: await createDatabase() });
  onTestFinished(() => service.stop());
  const shape = shapeOf(presets.smoke, 1, 0, { longIds: true });
  const about = { participantId: participantId(shape, 20) };
  expect(about.participantId).toMatch(/^[0-9a-f]{24}$/);
  const answer = { type: "ParticipantQuestionAnswered", ...about, filterId: "diet" };
  const sample = new EventSample(shape);
  const readBack = () => sample.readBack(new Endpoint(service.url));

  const stored = [
    { type: "StudyCompleted", id: "1", ...about, studyId: "pilot" },
    { ...answer, id: "2", responses: ["Vegan"] },
    { ...answer, id: "3", responses: ["Vegetarian"] },
  ];
  await service.ingest(stored.map((event) => sample.note(event)));
  expect(await readBack()).toBe(3);

  sample.note({ type: "ParticipantActive", id: "lost", ...about });
  await expect(readBack()).rejects.toThrow(/event lost is in \w+'s history 0 times/);

  await new Endpoint(service.url).call(`/v1/participants/${about.participantId}`, { data: { diet: null } }, "PATCH");
  await expect(readBack()).rejects.toThrow("event 2 does not show");
});
