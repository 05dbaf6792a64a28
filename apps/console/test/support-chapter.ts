import { and } from "@eligo/client";
import { expect, test } from "vitest";
import {
  button,
  dialog,
  eligo,
  expectAccessible,
  forgive,
  intercepting,
  linesOf,
  loseReply,
  openPage,
  page,
  region,
  shows,
  soon,
} from "./story.ts";

async function lookUp(id) {
  await page.getByLabel("Participant id").fill(id);
  await button("Look up").click();
}

async function beginErasure(id) {
  await button("Erase").click();
  await page.getByLabel("Type their id").fill(id);
  await button("Erase for good").click();
}

/** What support is told about an id. */
export function supportChapter() {
  test("opens and searches a long list of answers, and reads again on a second look-up", async () => {
    await openPage("participants?id=r100");
    await button("Show more (4,988 left)", region("Answers")).click();
    await shows("Town 1011", region("Answers"));
    await page.getByLabel("Search answers").fill("town 4321");
    await soon(() => linesOf(region("Answers").getByRole("definition"))).toEqual([
      "Town 4321 (4,999 more outside this search)",
    ]);

    await eligo.ok("DELETE", "/v1/participants/r100");
    await lookUp(" r100 ");
    await shows("They are deleted, so they are in no audience.");
    await shows("Town 4321", region("Answers"));
    await expectAccessible();
    await button("Restore").click();
    await button("Restore", dialog()).click();
    await button("Ban").waitFor();
    forgive(404);
  });

  test("names a quota as it was named on a past day", async () => {
    const quotas = (name) => [
      { id: "q", name, cells: [{ id: "c", name: `${name} cell`, criteria: and(), places: 0 }] },
    ];
    await eligo.ingest([{ type: "ParticipantJoined", participantId: "early", occurredAt: "2020-01-01" }]);
    await eligo.ok("PUT", "/v1/studies/reworded", { criteria: and(), quotas: quotas("Old"), occurredAt: "2020-01-01" });
    await eligo.ok("PATCH", "/v1/studies/reworded", { quotas: quotas("New") });
    await openPage("participants?id=early&study=reworded&at=2021-01-01");
    await shows("The quota “Old” is full for them: “Old cell” (0 of 0).");
  });

  test("erases someone who is deleted, in a dialog that stays until the work ends", async () => {
    await eligo.ok("DELETE", "/v1/participants/early");
    await lookUp("early");
    await shows("They are deleted, so they are in no audience.");
    let release;
    const released = new Promise((resolve) => {
      release = resolve;
    });
    await intercepting(
      /erasure/,
      (route) => released.then(() => route.continue()),
      async () => {
        await beginErasure("early");
        await shows("cannot be cancelled");
        expect(await button("Cancel").isDisabled()).toBe(true);
        for (let times = 0; times < 3; times++) await page.keyboard.press("Escape");
        await shows("cannot be cancelled", dialog());
        release();
        await shows("The participant is erased.");
      },
    );
    await lookUp("never-seen");
    await shows("nothing is held under that id");
    await lookUp("early");
    await shows("The participant is erased.");
    forgive(404);
  });

  test("shows what an undone import left, and confirms its erasure although the reply is lost", async () => {
    const { importId } = await eligo.ok("POST", "/v1/imports", "id,country\nundone,Norway\n");
    await eligo.ok("DELETE", `/v1/imports/${importId}`);
    await lookUp("undone");
    await shows("The import that brought them was undone");
    await button("Show the answers").click();
    await shows("Norway");
    await intercepting(/erasure/, loseReply, async () => {
      await beginErasure("undone");
      await shows("The participant is erased.");
    });
    expect((await eligo.send("GET", "/v1/participants/undone/history")).status).toBe(404);
    forgive("lost");
  });
}
