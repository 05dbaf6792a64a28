import { and, answered } from "@eligo/client";
import { expect, test } from "vitest";
import {
  button,
  count,
  dialog,
  eligo,
  expectAccessible,
  expectAccessibleOnPhone,
  intercepting,
  linesOf,
  link,
  page,
  pickFilter,
  region,
  rowsOf,
  soon,
  visit,
} from "./story.ts";
import { grid, incomes, secondFile } from "./survey.ts";

const picker = () => page.getByRole("combobox", { name: "Add a criterion" });
const section = (name) => page.getByRole("listbox").getByRole("group", { name }).getByRole("option");

/** A second survey with long questions, from its import to its undo. */
export function surveyChapter() {
  test("shows a file's questions and who is known, warns in plain words, and joins tick boxes", async () => {
    await link("Import").click();
    await page.getByLabel("Survey file").setInputFiles(secondFile);
    await page.getByText("10 of the 40 participants were known before").waitFor();
    await page.getByRole("rowheader", { name: "Income Q2" }).waitFor();
    await page.getByText("To import such a column, set its use to “Answer”.").waitFor();
    const bus = page.getByRole("rowheader", { name: /^Bus/ });
    expect(await linesOf(bus)).toEqual([`Bus Q1_1 ${grid} Good · Bad`]);
    await page.getByText("$25,000 - $99,999 · Under $9,000 · $100,000+").waitFor();
    await expectAccessibleOnPhone(async () => expect((await bus.boundingBox()).width).toBeGreaterThan(280));
    await button("Join them").click();
    await page.getByText("8 columns make 5 filters").waitFor();
    expect(await region("Plan").innerText()).not.toMatch(/option|role|tickBox|Join them/);
    await button("Import 40 participants").click();
    await soon(count).toBe("150");
    const { data } = await eligo.ok("GET", "/v1/participants/w10?fields=tools-at-home");
    expect(data).toEqual({ "tools-at-home": ["Saw", "Drill"] });
  });

  test("browses filters by section, with a grid's rows together, and finds history by its everyday name", async () => {
    await picker().click();
    expect(await linesOf(section(grid))).toEqual(["Bicycle Choice", "Bus Choice"]);
    expect(await linesOf(section("No answers yet"))).toEqual(["Date of birth No answers"]);
    expect((await linesOf(section("Most used")))[0]).toBe("Country Choice");
    await expectAccessible();
    await pickFilter("previous study");
    await page.getByRole("group", { name: "Studies started" }).waitFor();
    await button("Clear").click();
  });

  test("puts a grid's row first, and lets an admin edit a title", async () => {
    await picker().focus();
    await pickFilter("bicycle");
    await region("Where people drop out")
      .getByText("Bicycle (Please tell us how you feel about…) has any answer")
      .waitFor();
    await button("Edit the title").click();
    await dialog().getByLabel("Title").fill("Cycling to work");
    const [{ filterId }] = (await eligo.ok("GET", "/v1/filters?q=bicycle")).filters;
    await eligo.ingest([{ type: "QuestionUpdated", filterId, title: "Bikes" }]);
    await button("Save").click();
    await dialog().getByText("The title was changed to “Bikes” in the meantime.").waitFor();
    await button("Save").click();
    await region("Where people drop out").getByText("Cycling to work has any answer").waitFor();
  });

  test("ticks all matches of a search", async () => {
    await picker().focus();
    await pickFilter("district");
    await page.getByLabel("Search 20 values").fill("north");
    await button("Tick all 10 matches").click();
    await soon(count).toBe("20");
    await button("Untick all 10 matches").click();
    await soon(count).toBe("40");
  });

  test("prints a breakdown's counts and shares, with bands in order, and past the first values", async () => {
    await visit(and(answered("income")), { by: "income" });
    const figures = ["5 12.5%", "5 12.5%", "20 50%", "10 25%"];
    await soon(() => rowsOf(region("Breakdown"))).toEqual(incomes.map((band, index) => `${band} ${figures[index]}`));
    await page.getByRole("combobox", { name: "Break down by" }).focus();
    await pickFilter("district");
    await button("Show more (8 left)").click();
    expect(await rowsOf(region("Breakdown"))).toHaveLength(20);
    await page.getByRole("combobox", { name: "Break down by" }).focus();
    await pickFilter("bus");
    await region("Breakdown")
      .getByRole("heading", { name: `${grid} - Bus` })
      .waitFor();
  });

  test("lists the imports, and undoes one after confirming", async () => {
    await link("Import").click();
    const row = region("Earlier imports").getByRole("listitem").filter({ hasText: "40 participants" });
    await row.getByText("10 already in the panel").waitFor();
    await expectAccessibleOnPhone();
    await button("Undo", row).click();
    expect(await eligo.count(and())).toBe(150);
    const tryToCancel = async (route) => {
      await page.keyboard.press("Escape");
      await dialog().getByText("cannot be cancelled").waitFor();
      await route.continue();
    };
    await intercepting(/^DELETE/, tryToCancel, async () => {
      await button("Undo the import").click();
      await dialog().waitFor({ state: "detached" });
    });
    await page.getByText("The answers of 40 participants were taken back. That removed 30 participants").waitFor();
    await row.getByText("Undone", { exact: true }).waitFor();
    expect(await eligo.count(and())).toBe(120);
    expect((await eligo.send("GET", "/v1/filters/income")).status).toBe(404);
  });
}
