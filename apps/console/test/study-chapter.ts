import { and, not, range, saved, select } from "@eligo/client";
import { expect, test } from "vitest";
import {
  button,
  count,
  dialog,
  downloadRows,
  eligo,
  expectAccessible,
  expectAccessibleOnPhone,
  expectCount,
  linesOf,
  link,
  page,
  pickFilter,
  region,
  rowsOf,
  soon,
  tick,
  visit,
} from "./story.ts";
import { people } from "./survey.ts";

const isAbroad = ({ country }) => country === "Kenya" || country === "Japan";
const abroad = select("country", ["Kenya", "Japan"]);
const [piloted, ...invited] = people.filter(isAbroad);
const cellOf = ({ country, age }) => `${country} · ${age < 40 ? "Under 40" : "40 and over"}`;
const cells = ["Japan · Under 40", "Japan · 40 and over", "Kenya · Under 40", "Kenya · 40 and over"];
const inCell = (cell) => invited.filter((person) => cellOf(person) === cell);

const admit = ({ id }) => eligo.ok("POST", "/v1/studies/travel/admissions", { participantId: id });
const progress = () => linesOf(region("Progress").locator(".stat"));
const reasons = () =>
  page.getByRole("status").filter({ hasText: "Not eligible" }).getByRole("listitem").allTextContents();

/** A balanced study, from its saved audience to its last place. */
export function studyChapter() {
  test("keeps the draft, saves it, and uses it inside another audience", async () => {
    await visit(and(abroad));
    await link("Studies").click();
    await page.getByRole("heading", { name: "Studies" }).waitFor();
    await page.reload();
    await link("Audience").click();
    await expectCount(isAbroad);

    await button("Save audience").click();
    await page.getByLabel("Name").fill("Far country");
    await button("Save").click();
    await page.getByRole("heading", { name: "Far country" }).waitFor();
    await visit(and(range("age", { lower: 50 })));
    await page.getByRole("combobox", { name: "Add a criterion" }).focus();
    // The filter Country matches too, but less well.
    await pickFilter("far country");
    await expectCount((person) => person.age >= 50 && isAbroad(person));
    await page.getByRole("group", { name: "Far country" }).getByRole("radio", { name: "Exclude" }).click();
    await expectCount((person) => person.age >= 50 && !isAbroad(person));
    expect(JSON.parse(new URLSearchParams(page.url().split("?")[1]).get("criteria")).criteria[1]).toEqual(
      not(saved("far-country", { version: 1 })),
    );

    await link("Publish as study").click();
    await soon(() => linesOf(region("Audience").getByRole("listitem"))).toEqual([
      "Age is 50 or more",
      "Not in the saved audience “Far country” (version 1)",
    ]);

    await link("Saved").click();
    await page.getByText("48 active in 90 days").waitFor();
    await expectAccessible();
    await link("Far country").click();
    await button("Preview").click();
    const previewed = () => page.getByRole("list", { name: "Matching people" }).getByRole("link").allTextContents();
    await soon(async () => (await previewed()).length).toBe(10);
    expect(people.filter(isAbroad).map(({ id }) => id)).toEqual(expect.arrayContaining(await previewed()));
  });

  test("forecasts a study as its exclusions, places and quotas are edited", async () => {
    const longAgo = { type: "ParticipantQuestionAnswered", participantId: "dormant", occurredAt: "2020-01-01" };
    await eligo.ingest([
      { type: "StudyStarted", participantId: piloted.id, studyId: "pilot" },
      { ...longAgo, filterId: "country", responses: ["Kenya"] },
    ]);
    await link("Publish as study").click();
    await page.getByLabel("Name").fill("Travel");
    await page.getByLabel("Places", { exact: true }).fill("5000");
    await page.getByLabel("Time limit").fill("30");
    await tick("Pilot").check();
    await soon(() => linesOf(region("Forecast").getByRole("listitem"))).toEqual([
      "Match the audience, whenever they were active 49",
      "After exclusions 48",
      "Of them, active in the last 90 days 47",
    ]);
    await page.getByText("Only 48 of the 5,000 places can be filled.").waitFor();

    await page.getByLabel("Places", { exact: true }).fill("40");
    await button("Add a quota").click();
    await page.getByRole("combobox", { name: "Choose a filter" }).focus();
    await pickFilter("country");
    await tick("Kenya (24)").waitFor();
    await pickFilter("age");
    await page.getByLabel("Start a new band at").fill("40");
    await expectAccessible();
    await button("Add 4 cells").click();
    const quota = page.getByRole("group", { name: "Country × Age" });
    const short = (cell) => (inCell(cell).length < 10 ? ` ${10 - inCell(cell).length} short` : "");
    expect(cells.map(short).join("")).not.toBe("");
    await soon(() => rowsOf(quota)).toEqual(cells.map((cell) => `${cell}${short(cell)} 10 ${inCell(cell).length}`));
    await page.getByText("There are too few people for").waitFor();
    await expectAccessibleOnPhone();

    await page.getByLabel("Places", { exact: true }).fill("47");
    await quota.getByLabel("Sizes of").selectOption("audience");
    await soon(() => rowsOf(quota)).toEqual(
      cells.map((cell) => `${cell} ${inCell(cell).length} ${inCell(cell).length}`),
    );
    await page.getByText("All 47 places can be filled.").waitFor();
  });

  const sizes = [1, 1, 2, 4];

  test("draws a sample to typed shares, and publishes the study", async () => {
    await link("Change the audience").click();
    await link("Publish as study").click();
    await page.getByLabel("Places", { exact: true }).fill("8");
    await page.getByLabel("Sizes of").selectOption("shares");
    for (const [index, cell] of cells.entries())
      await page.getByLabel(`Share of ${cell}`).fill(String(12.5 * sizes[index]));

    await button("Draw a sample").click();
    const drawn = (await downloadRows()).map((row) => invited.find(({ id }) => row.startsWith(`${id},`)));
    expect(cells.map((cell) => drawn.filter((person) => cellOf(person) === cell).length)).toEqual(sizes);

    await button("Publish").click();
    await soon(progress).toEqual([
      "0 / 8 places taken",
      "0 started",
      "0 completed",
      "0 approved",
      "47 can take it now 47 active in 90 days",
    ]);
    expect(await eligo.ok("GET", "/v1/studies/travel")).toMatchObject({
      timeLimitSeconds: 1800,
      excludes: ["pilot"],
      quotas: [{ cells: cells.map((name, index) => ({ name, size: sizes[index] })) }],
    });
  });

  test("follows the study as it fills, without a reload", async () => {
    const [first] = inCell(cells[0]);
    await admit(first);
    await eligo.ingest(
      ["StudyCompleted", "StudyApproved"].map((type) => ({ type, participantId: first.id, studyId: "travel" })),
    );
    const left = 47 - inCell(cells[0]).length;
    await soon(progress).toEqual([
      "1 / 8 places taken",
      "1 started",
      "1 completed",
      "1 approved",
      `${left} can take it now ${left} active in 90 days`,
    ]);
    expect(await rowsOf(region("Quota"))).toEqual([
      `${cells[0]} Full 1 / 1`,
      `${cells[1]} 0 / 1`,
      `${cells[2]} 0 / 2`,
      `${cells[3]} 0 / 4`,
    ]);
    await soon(() => linesOf(region("Who is in it").getByRole("listitem"))).toEqual([
      `${first.id} ${cells[0]} Approved`,
    ]);

    for (const index of [1, 2, 3])
      for (const person of inCell(cells[index]).slice(0, sizes[index])) await admit(person);
    await soon(progress).toEqual([
      "8 / 8 places taken",
      "8 started",
      "1 completed",
      "1 approved",
      "Nobody can start: it is full",
    ]);
    expect(await rowsOf(region("Quota"))).toEqual(
      cells.map((cell, index) => `${cell} Full ${sizes[index]} / ${sizes[index]}`),
    );
    await expectAccessible();
    await expectAccessibleOnPhone();
  });

  test("edits a running study without moving anyone, and duplicates it", async () => {
    const before = await eligo.ok("GET", "/v1/studies/travel");
    await link("Settings").click();
    await page.getByText("All 8 places can be filled.").waitFor();
    await page.getByLabel("Time limit").fill("");
    await button("Save").click();
    await soon(() => linesOf(region("Versions").getByRole("listitem").first().locator("p"))).toEqual([
      "Time limit: none",
    ]);
    await region("Versions").getByText(`Country × Age (1 for “${cells[0]}”, 1 for “${cells[1]}”,`).waitFor();
    expect((await eligo.ok("GET", "/v1/studies/travel")).quotas).toEqual(before.quotas);

    await button("Duplicate").click();
    await button("Publish").click();
    await page.getByRole("heading", { name: "Travel (copy)" }).waitFor();
    expect(await eligo.ok("GET", "/v1/studies/travel-copy")).toMatchObject({
      criteria: before.criteria,
      places: 8,
      placesTaken: 0,
      excludes: ["pilot"],
      quotas: [{ cells: sizes.map((size) => ({ size })) }],
    });
    await button("Close").click();
    await button("Close the study").click();
    await page.getByText("can start: it is closed").waitFor();
  });

  test("names the full cell and the excluding study, and shows a past day's answers", async () => {
    await page.goto(`${eligo.url}/#/participants?id=${inCell(cells[0])[1].id}&study=travel`);
    await soon(reasons).toEqual([
      "Every place is taken.",
      `The quota “Country × Age” is full for them: “${cells[0]}” (1 of 1).`,
    ]);
    await page.goto(`${eligo.url}/#/participants?id=${piloted.id}&study=travel`);
    await soon(reasons).toContain("They started “Pilot”, which cannot be taken together with this study.");

    await eligo.ok("PATCH", "/v1/participants/dormant", { data: { country: "Peru" } });
    await page.goto(`${eligo.url}/#/participants?id=dormant`);
    await region("Answers").getByText("Peru").waitFor();
    await page.getByLabel("On a past day").fill("2021-01-01");
    await region("Answers on 1 Jan 2021").getByText("Kenya").waitFor();
    await page.getByLabel("On a past day").fill("2019-01-01");
    await page.getByText("They were not in the panel on that day.").waitFor();
  });

  test("bans, unbans and erases, each only after confirming", async () => {
    const isBanned = async () => (await eligo.ok("GET", "/v1/participants/dormant")).banned;
    for (const [verb, next, banned] of [
      ["Ban", "Unban", true],
      ["Unban", "Ban", false],
    ]) {
      await button(verb).click();
      expect(await isBanned()).toBe(!banned);
      await button(verb, dialog()).click();
      await dialog().waitFor({ state: "detached" });
      await button(next).waitFor();
      expect(await isBanned()).toBe(banned);
    }
    await button("Erase").click();
    expect(await button("Erase for good").isDisabled()).toBe(true);
    await page.getByLabel("Type their id").fill("dormant");
    await expectAccessible();
    await button("Erase for good").click();
    await page.getByText("The participant is erased.").waitFor();
    expect((await eligo.send("GET", "/v1/participants/dormant/history")).status).toBe(404);
    await visit(and());
    await soon(count).toBe("120");
  });
}
