import { and, not, select } from "@eligo/client";
import { apiAt, runEligo } from "@eligo/test-support";
import { expect, test } from "vitest";
import {
  button,
  count,
  eligo,
  environment,
  forgive,
  linesOf,
  link,
  listed,
  openPage,
  page,
  region,
  rowsOf,
  shows,
  soon,
  visit,
} from "./story.ts";

const keys = (...args) => runEligo(["keys", ...args], environment).then(({ stdout }) => stdout.trim());

async function enter(key) {
  await page.getByLabel("Access key").fill(key);
  await button("Continue").click();
  await button("Sign out").waitFor();
}

/** All that the tab would show or give to whoever sits down at it. */
const traces = () =>
  page.evaluate(() =>
    JSON.stringify([location.href, document.title, history.state, sessionStorage, document.body.textContent]),
  );

/** Each key sees only its own. It begins signed in. */
export function keysChapter() {
  let admin;
  let researcher;

  test.each(["sign-out", "revocation"])("leaves nothing for the next key after a %s", async (ending) => {
    if (!admin)
      [admin, researcher] = await Promise.all(["admin", "researcher"].map((scope) => keys("create", "--scope", scope)));
    const key = ending === "revocation" ? await keys("create", "--scope", "admin") : admin;
    await button("Sign out").click();
    await enter(key);
    await visit(and(select("participant-id", ["r101", "r102"])));
    await link("Publish as study").click();
    await page.getByLabel("Name").fill("Follow up r101");
    await openPage("participants?id=r101");
    await button("Ban").waitFor();
    if (ending === "revocation") {
      await keys("revoke", key);
      await button("Look up").click();
      await shows("Your key is no longer accepted");
    } else await button("Sign out").click();
    await page.getByLabel("Access key").waitFor();
    expect(await traces()).not.toContain("r101");

    await enter(researcher);
    for (let steps = 0; steps < 2; steps++) {
      await page.goBack();
      await shows("Everybody is in, so far");
      expect(await traces()).not.toContain("r101");
    }
    await link("Publish as study").click();
    expect(await page.getByLabel("Name").inputValue()).toBe("");
    forgive(401);
  });

  test("shows a researcher large figures beside choices, and no small one", async () => {
    const answers = [...Array(20).fill("Tea"), ...Array(3).fill("Milk")];
    await apiAt(eligo.url, admin).ingest([
      { type: "QuestionCreated", filterId: "drink", choices: ["Tea", "Milk"] },
      ...answers.map((drink, n) => ({
        type: "ParticipantQuestionAnswered",
        participantId: `r${100 + n}`,
        filterId: "drink",
        responses: [drink],
      })),
    ]);
    await visit(and(not(select("drink", "Tea")), { type: "ANSWERED", filterId: "drink" }));
    await page.reload();
    await page.getByRole("button", { name: "drink is not Tea" }).click();
    await soon(() => linesOf(page.locator(".choices .choice"))).toEqual(["Tea <10", "Milk 20"]);
    expect(await count()).toBe("Fewer than 10");

    await visit(and({ type: "ANSWERED", filterId: "age" }));
    await shows("Bands of fewer than 10 people are not drawn.");
  });

  test("shows a researcher no ids in a saved audience or a list of studies, and a small cell as full", async () => {
    const criteria = and(select("participant-id", ["r101", "r102"]));
    await apiAt(eligo.url, admin).ok("PUT", "/v1/audiences/chosen", { name: "Chosen", criteria });
    await apiAt(eligo.url, admin).ok("PUT", "/v1/studies/chosen", { criteria });
    await link("Saved").click();
    await shows("It lists participants by id", listed("Chosen"));
    await link("Chosen").click();
    await shows("only an admin key can count");
    expect(await traces()).not.toContain("r101");
    await link("Studies").click();
    await shows("Participant id is in a list of 2", listed("chosen"));

    await openPage("studies?id=travel");
    await shows("All of 8", region("Progress"));
    expect((await rowsOf(region("Quota"))).at(-1)).toBe("Kenya · 40 and over Full All of 4");
    expect(await region("Quota").locator(".meter > span").last().getAttribute("style")).toContain("100%");
    forgive(403);
  });
}
