import { and, select } from "@eligo/client";
import { available, runSql } from "@eligo/test-support";
import { describe, expect, test } from "vitest";
import { chromiumPath, openTab } from "./browser.ts";
import {
  browser,
  button,
  eligo,
  environment,
  expectAccessibleOnPhone,
  forgive,
  intercepting,
  link,
  loseReply,
  openStory,
  page,
  region,
  soon,
} from "./story.ts";

async function choose(name, ...rows) {
  await page.goto(`${eligo.url}/#/import`);
  await page.reload();
  const buffer = Buffer.from(`${rows.join("\n")}\n`);
  await page.getByLabel("Survey file").setInputFiles({ name, mimeType: "text/csv", buffer });
}

const says = (text) => page.getByText(text).waitFor();
const firstWave = ["id,V1,Rake,Hoe,Spade", "v1,Leeks,Yes,No,No", "v2,Kale,Yes,Yes,No", "v3,Kale,No,No,Yes"];

// Waves of one small survey, in order, and what the page says of each.
describe.runIf(available("Chromium", chromiumPath !== undefined))("the import page", () => {
  openStory();

  test("warns of an id that stands for another question or mixes Yes and No, and joins any run of columns", async () => {
    await eligo.ingest([{ type: "QuestionCreated", filterId: "country", title: "Country" }]);
    await choose("spring.csv", ...firstWave);
    await page.getByLabel("Filter id of V1").fill("country");
    await says('was given the id "country", which already stands for "Country"');
    await page.getByLabel("Filter id of V1").fill("crop");
    await page.getByLabel("Filter id of Rake").fill("garden-tools");
    await says("5 columns make 4 filters");
    await page.getByLabel("Filter id of Hoe").fill("garden-tools");
    await says("To keep that, set each column's type to “Tick box”.");

    await page.getByText("Join columns as tick boxes").click();
    await page.getByLabel("First column").selectOption("#3");
    await page.getByLabel("Last column").selectOption("#5");
    await page.getByLabel("Filter id for them all").fill("garden-tools");
    await expectAccessibleOnPhone();
    await button("Join 3 columns").click();
    await says("The import would add 3 participants and 6 answers.");
    expect(await region("Plan").locator(".notice").count()).toBe(0);
    await button("Import 3 participants").dblclick();
    await says("Imported 3 participants.");
    expect(await eligo.count(select("garden-tools", ["Rake"]))).toBe(2);
  });

  test("knows a file that was imported before, corrections and all", async () => {
    await choose("spring.csv", ...firstWave);
    await says("This file was imported before, so nothing would change.");
    expect(await button("Nothing to import").isDisabled()).toBe(true);
  });

  test("recalls the ids for a second wave, and says which of its rows and answers do not count", async () => {
    await eligo.ok("POST", "/v1/participants/v3/erasure");
    await choose("autumn.csv", "id,When,V1", "v1,2024-03-01,Beans", "v2,2024-03-01,Beans", "v3,2024-03-01,Beans");
    await says("“V1” is “crop”");
    await says("The import would add 2 answers, and replace 2 answers.");
    await button("Start without them").click();
    await soon(() => page.getByLabel("Filter id of V1").inputValue()).toBe("v1");
    await button("Start from them").click();
    await page.getByLabel("Use of When").selectOption("activeAt");
    await says("The import would change no answer.");
    await expectAccessibleOnPhone();
    await button("Import 2 participants").click();
    await says(/The import changed no answer.*1 erased participant was left out\. 2 answers are too old to count\./);
    await link("Build an audience").click();
    await region("Criteria").waitFor();
    expect(await page.locator("main").innerText()).not.toMatch(/Imported|are live/);
  });

  test("says what is so after the reply to an import or an undo is lost, and after Back", async () => {
    await choose("winter.csv", "id,Frost", "w1,Hard");
    await button("Import 1 participant").click();
    await says("Imported 1 participant. They are live.");
    await link("Import").click();
    await button("Undo").first().click();
    await intercepting(/^DELETE/, loseReply, async () => {
      await button("Undo the import").click();
      await says("It may have been done all the same.");
    });
    await button("Undo the import").click();
    await says("The import is undone.");
    await page.goBack();
    await says("That import was undone.");

    await choose("winter.csv", "id,Frost", "w1,Hard");
    await says("The import would add 1 participant");
    await intercepting(/^POST/, loseReply, async () => {
      await button("Import 1 participant").click();
      await says("It may have been done all the same.");
    });
    await button("Try again").click();
    await says("An earlier try had stored all of its rows");
    expect(await eligo.count(select("frost", "Hard"))).toBe(1);
    forgive("lost");
  });

  test("finishes an interrupted import with its corrections, and the list follows", async () => {
    const before = await eligo.count(and());
    const rows = ["Plot,V2", ...Array.from({ length: 1700 }, (_, n) => `bed ${n % 7},Clay`)];
    // The database refuses the last row, which is in the second batch.
    await runSql(environment.DATABASE_URL, "alter table event add constraint cut check (id not like '%-1700')");
    await choose("plots.csv", ...rows);
    await page.getByLabel("Filter id of V2").fill("soil");
    await page.getByLabel("Filter id of V2").blur();
    await button("Import 1,700 participants").click();
    await page.getByRole("alert").waitFor();
    await runSql(environment.DATABASE_URL, "alter table event drop constraint cut");
    const { page: other } = await openTab(browser, `${eligo.url}/#/import`);
    await other.getByText("Not finished").waitFor();

    await choose("plots.csv", ...rows);
    await soon(() => page.getByLabel("Filter id of V2").inputValue()).toBe("soil");
    await button("Finish the import").click();
    await says(/The import added \d+ participants.* rows had been stored before/);
    await other.getByText("Not finished").waitFor({ state: "detached" });
    await other.close();
    expect([await eligo.count(and()), await eligo.count(select("soil", ["Clay"]))]).toEqual([before + 1700, 1700]);
  });
});
