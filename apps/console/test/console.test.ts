import { and, not, or, range, select } from "@eligo/client";
import { available, runEligo } from "@eligo/test-support";
import { describe, expect, test } from "vitest";
import { accessibilityFaults, chromiumPath, openTab } from "./browser.ts";
import { figuresChapter } from "./figures-chapter.ts";
import { keysChapter } from "./keys-chapter.ts";
import { mishapsChapter } from "./mishaps-chapter.ts";
import { savingChapter } from "./saving-chapter.ts";
import {
  browser,
  button,
  count,
  downloadRows,
  eligo,
  environment,
  expectAccessible,
  expectCount,
  forgive,
  link,
  openStory,
  page,
  pickFilter,
  region,
  soon,
  tick,
  visit,
} from "./story.ts";
import { studyChapter } from "./study-chapter.ts";
import { supportChapter } from "./support-chapter.ts";
import { markup, people, surveyFile } from "./survey.ts";
import { surveyChapter } from "./survey-chapter.ts";

// One story on one service, in order: the import feeds the rest, and keys come last because they close the service.
describe.runIf(available("Chromium", chromiumPath !== undefined))("the console", () => {
  openStory();

  test("imports a survey, with guesses corrected, and lands in the builder", async () => {
    await page.getByRole("link", { name: "Import a survey" }).click();
    await page.getByLabel("Survey file").setInputFiles({ ...surveyFile, buffer: Buffer.alloc(0) });
    await page.getByRole("alert").getByText("empty").waitFor();
    await button("Choose another file").click();
    await page.getByLabel("Survey file").setInputFiles(surveyFile);
    await page.getByLabel("Filter id of Q3").fill("pet");
    await page.getByLabel("Use of Room").focus();
    await page.getByLabel("Use of Room").selectOption("skipped");
    await page.getByLabel("Use of Country").selectOption("skipped");
    await page.getByText("5 columns make 2 filters").waitFor();
    await button("Undo the last correction").click();
    await page.getByText("5 columns make 3 filters").waitFor();
    await expectAccessible();
    expect(await eligo.count(and())).toBe(0);

    await button("Import 120 participants").click();
    await expectCount(() => true);
    expect((await eligo.ok("GET", "/v1/participants/r101?fields=pet")).data).toEqual({ pet: ["Dog"] });
    expect((await eligo.send("GET", "/v1/filters/room")).status).toBe(404);
    await eligo.ingest([{ type: "QuestionUpdated", filterId: "pet", title: "Pet" }]);
    await page.reload();
  });

  const isWanted = ({ age, country, pet }) => age >= 30 && (country === "Spain" || pet === "Dog") && pet !== "Cat";

  test("builds a nested audience with a NOT, and counts it", async () => {
    await button("Age").click();
    await page.getByLabel("At least").pressSequentially("30");
    await expectCount(({ age }) => age >= 30);

    await button("Add group").click();
    await pickFilter("contry");
    await tick("Spain").click();
    await expectCount(({ age, country }) => age >= 30 && country === "Spain");
    await button("Add criterion", page.getByRole("group", { name: "Group", exact: true })).click();
    await pickFilter("pet");
    const withDogs = people.filter(({ age, country, pet }) => age >= 30 && (country === "Spain" || pet === "Dog"));
    await tick(`Dog ${withDogs.length}`).click();

    await page.getByRole("combobox", { name: "Add a criterion" }).focus();
    await pickFilter("pet");
    await page.getByRole("group", { name: "Pet" }).nth(1).getByRole("radio", { name: "Exclude" }).click();
    await tick("Cat").click();
    await expectCount(isWanted);
    await page.getByText("Costs most").waitFor();
    await expectAccessible();
  });

  test("undoes with Back, and shares by link, also on a dark phone", async () => {
    await tick("Dog").click();
    await expectCount((person) => isWanted(person) && person.pet !== "Dog");
    await page.goBack();
    await expectCount(isWanted);

    const phone = await openTab(browser, page.url(), { colorScheme: "dark", viewport: { width: 360, height: 740 } });
    await phone.page.getByRole("button", { name: "Country is Spain" }).click();
    await phone.page.getByRole("checkbox", { name: "Spain", checked: true }).waitFor();
    expect([...(await accessibilityFaults(phone.page)), ...phone.problems]).toEqual([]);
    expect(await phone.page.getByLabel("Matching participants").textContent()).toContain(await count());
    await phone.page.close();
  });

  test("exports the matches", async () => {
    await button("Export").click();
    await page.getByLabel("Columns").selectOption("ids");
    expect((await downloadRows()).sort()).toEqual(people.filter(isWanted).map(({ id }) => id));
  });

  test("publishes the audience, and never over another study", async () => {
    await eligo.ok("PUT", "/v1/studies/pilot", { criteria: and(), name: "Pilot" });
    await page.reload();
    await link("Publish as study").click();
    await page.getByLabel("Name").fill("Pilot");
    await button("Publish").click();
    await page.getByText("A study already has this id").waitFor();
    forgive(412);

    await page.getByLabel("Name").fill("Pet owners");
    await page.getByLabel("Places", { exact: true }).fill("25");
    await tick("Pilot").check();
    await expectAccessible();
    await button("Publish").click();
    await page.getByText(`${people.filter(isWanted).length} can take it now`).waitFor();
    await expectAccessible();
    expect(await eligo.ok("GET", "/v1/studies/pet-owners")).toMatchObject({
      places: 25,
      excludes: ["pilot"],
      criteria: and(
        range("age", { lower: 30 }),
        or(select("country", "Spain"), select("pet", "Dog")),
        not(select("pet", "Cat")),
      ),
    });
  });

  test("pauses a study, and edits its settings and its audience", async () => {
    await link("Studies").click();
    const row = page.getByRole("listitem").filter({ has: page.getByRole("heading", { name: "Pilot" }) });
    await row.getByText("120 can take it now").waitFor();
    await button("Pause", row).click();
    await row.getByText("Nobody can start: it is paused").waitFor();
    await expectAccessible();
    await link("Pilot").click();
    await link("Settings").click();
    await page.getByLabel("Places", { exact: true }).fill("7");
    await button("Save").click();
    await page.getByText("0 / 7").waitFor();
    await link("Change the audience").click();
    await button("Country").click();
    await tick("Japan").click();
    await button("Save to study").click();
    await button("Save").click();
    await region("Versions").getByText("Audience: Country is Japan").waitFor();
    const criteria = and(select("country", "Japan"));
    expect(await eligo.ok("GET", "/v1/studies/pilot")).toMatchObject({ status: "paused", places: 7, criteria });
  });

  test("explains a refusal in plain words, now and on a past day", async () => {
    const { id } = people.find(({ age, country, pet }) => age >= 30 && country === "Spain" && pet === "Cat");
    await page.getByRole("link", { name: "Participants" }).click();
    await page.getByLabel("Participant id").fill(id);
    await page.keyboard.press("Enter");
    await page.getByLabel("Study", { exact: true }).selectOption("pet-owners");
    const verdict = page.getByRole("status").filter({ hasText: "Not eligible" }).getByRole("listitem");
    await soon(() => verdict.allTextContents()).toEqual(["Needs: Pet is not Cat. Theirs: Cat."]);
    await expectAccessible();
    await page.getByLabel("On a past day").fill("2020-01-01");
    await page.getByText("The study did not exist yet").waitFor();
  });

  studyChapter();
  surveyChapter();

  test("shows an answer that holds HTML as text", async () => {
    await page.goto(`${eligo.url}/#/participants?id=r100`);
    await page.getByRole("definition").getByText(markup).waitFor();
    expect(await page.locator("main img, main b").count()).toBe(0);
    await visit(and(select("pet", markup)));
    await page.getByRole("button", { name: `Pet is ${markup}` }).click();
    await tick(`${markup} 1`).waitFor();
    expect(await page.locator("main img, main b").count()).toBe(0);
  });

  test("never lets a slow reply overwrite a newer one", async () => {
    // The reply ignores its abort signal, as one that is already on its way would.
    await page.evaluate(() => {
      const send = fetch;
      globalThis.fetch = async (url, init) => {
        if (!url.endsWith("/count") || !init.body.includes('["Dog"]')) return send(url, { ...init, signal: null });
        const reply = await send(url, { ...init, signal: null });
        await new Promise((release) => Object.assign(globalThis, { release }));
        return reply;
      };
    });
    await tick(markup).click();
    await tick("Dog").click();
    await page.waitForFunction(() => globalThis.release);
    await tick("Rabbit").click();
    const isEither = ({ pet }) => pet === "Dog" || pet === "Rabbit";
    await expectCount(isEither);

    const finished = page.waitForEvent("requestfinished", (request) => request.url().endsWith("/count"));
    await Promise.all([finished, page.evaluate(() => globalThis.release())]);
    await page.waitForTimeout(200);
    expect(await count()).toBe(String(people.filter(isEither).length));
    await page.reload();
  });

  test("applies edited JSON, refuses a mistake, and keeps what the builder cannot edit", async () => {
    const odd = not(not({ type: "TEXT", filterId: "country", query: "pa", mode: "contains" }));
    const view = (name) => page.getByRole("radio", { name }).click();
    await view("JSON");
    await page.getByLabel("Audience JSON").fill(JSON.stringify(select("contry", "Spain")));
    await button("Apply").click();
    await page.getByRole("alert").getByText("contry").waitFor();
    forgive(400);
    await page.getByLabel("Audience JSON").fill(JSON.stringify({ criteria: odd }));
    await button("Apply").click();
    await expectCount(({ country }) => country.includes("pa"));

    await view("Builder");
    await page.getByRole("combobox", { name: "Add a criterion" }).focus();
    await pickFilter("participant id");
    await page.getByLabel("Paste one to a line").fill("r100, r101, r102");
    await soon(count).toBe("2");
    await view("JSON");
    const { criteria } = JSON.parse(await page.getByLabel("Audience JSON").inputValue());
    expect(criteria).toEqual(and(odd, select("participant-id", ["r100", "r101", "r102"])));
    await view("SQL");
    await page.getByText("-- $1 =").waitFor();
    await view("Builder");
  });

  test("takes relative dates", async () => {
    const occurredAt = new Date(Date.now() - 45 * 86_400_000).toISOString();
    await eligo.ingest([{ type: "ParticipantJoined", participantId: "r100", occurredAt }]);
    await button("Clear").click();
    await page.getByRole("combobox", { name: "Add a criterion" }).focus();
    await pickFilter("joined");
    await button("Last 30 days").click();
    await soon(count).toBe("0");
    await page.getByLabel("From: how many").fill("60");
    await page.getByRole("button", { name: "Joined is 60 days ago or later" }).waitFor();
    await soon(count).toBe("1");
  });

  test("draws only a few of 5,000 values, and finds any of them", async () => {
    const responses = Array.from({ length: 5000 }, (_, n) => `Town ${n}`);
    await eligo.ingest([{ type: "ParticipantQuestionAnswered", participantId: "r100", filterId: "towns", responses }]);
    await visit(and({ type: "ANSWERED", filterId: "towns" }));
    await page.reload();
    await page.getByRole("button", { name: "has any answer" }).click();
    await page.getByText("Show more (4,992 left)").waitFor();
    await page.getByLabel("Search 5,000 values").fill("4321");
    await tick("Town 4321 1").waitFor();
  });

  test("keeps a list that is too long for a link, and says so", async () => {
    // Each of these characters takes nine in an address.
    const ids = Array.from({ length: 500 }, (_, n) => `${n}`.padEnd(240, "語"));
    await visit(and(select("participant-id", "r100")));
    await page.reload();
    await page.getByRole("button", { name: "Participant id is" }).click();
    await page.getByLabel("Paste one to a line").fill([...ids, "r100", "r101"].join(","));
    await soon(count).toBe("2");
    await page.getByText("Too long for a link").waitFor();
    const elsewhere = await openTab(browser, page.url());
    await elsewhere.page.getByText("does not hold a whole audience").waitFor();
    await elsewhere.page.close();
    await page.goBack();
    await soon(count).toBe("1");
  });

  savingChapter();
  mishapsChapter();
  figuresChapter();
  supportChapter();

  test("asks for a key once one is needed, and shows only what it may do", async () => {
    const create = async (scope) => (await runEligo(["keys", "create", "--scope", scope], environment)).stdout.trim();
    const [researcher, ingest] = await Promise.all([create("researcher"), create("ingest")]);
    const pages = () => page.getByRole("navigation").getByRole("link").allTextContents();
    const enter = async (key) => {
      await page.getByLabel("Access key").fill(key);
      await button("Continue").click();
    };
    await soon(async () => (await eligo.send("GET", "/v1/access")).status).toBe(401);
    await visit(and(select("pet", markup)));
    await enter("mistyped");
    await page.getByText("That key was not accepted").waitFor();
    await expectAccessible();

    await enter(researcher);
    await soon(count).toBe("Fewer than 10");
    expect(await pages()).toEqual(["Audience", "Saved", "Studies"]);
    expect(await button("Export").count()).toBe(0);
    await visit(and(), { by: "pet" });
    await page.getByText("Fewer than 10 gave another answer.").waitFor();
    await page.goto(`${eligo.url}/#/studies?id=travel`);
    await region("Progress").getByText("<10 started").waitFor();
    expect(await region("Who is in it").count()).toBe(0);
    await button("Sign out").click();

    await enter(ingest);
    await page.getByText("Drop a survey export here").waitFor();
    expect(await pages()).toEqual(["Import"]);
    await expectAccessible();
    forgive(401);
  });

  keysChapter();
});
