import { and, range, select } from "@eligo/client";
import { expect, test } from "vitest";
import {
  button,
  count,
  dialog,
  downloadRows,
  eligo,
  expectAccessible,
  expectCount,
  forgive,
  intercepting,
  linesOf,
  link,
  listed,
  loseReply,
  openPage,
  page,
  region,
  shows,
  soon,
  visit,
} from "./story.ts";

const study = (id) => eligo.ok("GET", `/v1/studies/${id}`);
const patch = (id, fields) => eligo.ok("PATCH", `/v1/studies/${id}`, fields);
const cellsOf = (weights) =>
  Object.entries(weights).map(([id, weight]) => ({ id, weight, criteria: select("country", id) }));
const places = () => page.getByLabel("Places", { exact: true });
const drop = (route) => route.abort();

/** A second window, a lost reply, a slip of the hand, and a busy service. */
export function mishapsChapter() {
  test("refuses Resume from a stale list, follows the list live, and takes a double click for one", async () => {
    const quotas = [{ id: "Country", cells: cellsOf({ Spain: 3, Kenya: 1, Japan: 1 }) }];
    await eligo.ok("PUT", "/v1/studies/mix", { name: "Mix", criteria: and(), status: "paused", places: 20, quotas });
    await link("Studies").click();
    await button("Resume", listed("Mix")).waitFor();
    const closeFirst = (route) => patch("mix", { status: "closed" }).then(() => route.continue());
    await intercepting(/^PATCH/, closeFirst, async () => {
      await button("Resume", listed("Mix")).click();
      await shows("Someone changed this study in the meantime");
    });
    await shows("it is closed", listed("Mix"));
    await expectAccessible();

    // A button that someone else's change has just turned takes no click.
    const turned = page.waitForFunction(() =>
      [...document.querySelectorAll("button:disabled")].some(({ textContent }) => textContent === "Pause"),
    );
    await Promise.all([turned, patch("mix", { status: "active" })]);
    await button("Pause", listed("Mix")).click({ trial: true });
    for (const clickCount of [1, 2]) {
      await page.mouse.down({ clickCount });
      await page.mouse.up({ clickCount });
      await button("Resume", listed("Mix")).waitFor();
      await page.waitForTimeout(100);
    }
    expect(await study("mix")).toMatchObject({ status: "paused", version: 4 });

    await visit(and(range("age", { lower: 30 }), range("age", { upper: 40 })));
    await button("Remove Age").first().dblclick();
    await expectCount(({ age }) => age <= 40);
    forgive(412);
  });

  test("keeps a cell whose share is 0, ignores Enter, and moves its edits onto someone else's version", async () => {
    await openPage("publish?id=mix");
    await page.getByLabel("Share of Japan").fill("0");
    await page.keyboard.press("Enter");
    await link("Studies").click();
    await openPage("publish?id=mix");
    await shows("settings that you typed earlier");
    await patch("mix", { status: "closed", places: 40 });
    await button("Save").click();
    await shows("Status: Closed");
    expect(await places().inputValue()).toBe("40");
    await button("Save").click();
    await shows(
      "Quota “Country”: “Spain” from 24 to 30; “Kenya” from 8 to 10; “Japan” from 8 to 0",
      region("Versions"),
    );
    expect(await study("mix")).toMatchObject({ version: 6, status: "closed", places: 40 });
    await link("Settings").click();
    expect(await page.getByLabel("Share of Japan").inputValue()).toBe("0");
    forgive(412);
  });

  test("shows the audience that it would replace, but not after its own save", async () => {
    await button("Discard").click();
    await link("Change the audience").click();
    await button("Age").click();
    await patch("mix", { status: "active", criteria: select("pet", "Dog") });
    await button("Save to study").click();
    await button("Save").click();
    await shows("Pet is Dog", dialog());
    await button("Replace it with mine").click();
    await link("Change the audience").click();
    await page.getByRole("button", { name: "Age has any answer" }).click();
    for (const lower of ["19", "18"]) {
      await page.getByLabel("At least").fill(lower);
      await button("Save to study").click();
      await button("Save").click();
      await shows(`Audience: Age is ${lower} or more`);
      await page.goBack();
      await page.getByRole("button", { name: "Age is" }).click();
    }
    forgive(412);
  });

  test("draws a sample smaller than the free places to the quota's shares", async () => {
    await openPage("studies?id=mix");
    await button("Draw a sample").click();
    await page.getByLabel("Sample size").fill("12");
    const countries = (await downloadRows()).map((row) => row.split(",")[1]).sort();
    expect(countries).toEqual([...Array(3).fill("Kenya"), ...Array(9).fill("Spain")]);
  });

  test("duplicates a study with the exclusions that others declared, beside another draft", async () => {
    await visit(and());
    await link("Publish as study").click();
    await page.getByLabel("Name").fill("Once");
    await openPage("studies?id=mix");
    await button("Duplicate").waitFor();
    await eligo.ok("PUT", "/v1/studies/rival", { criteria: and(), excludes: ["mix"] });
    await button("Duplicate").click();
    await button("Publish").click();
    await page.getByRole("heading", { name: "Mix (copy)" }).waitFor();
    expect((await study("mix-copy")).excludes).toEqual(["rival"]);
    await openPage("publish");
    await soon(() => page.getByLabel("Name").inputValue()).toBe("Once");
  });

  test("publishes once, under a trimmed id, however many replies are lost", async () => {
    await page.getByLabel("Study id").fill(" once ");
    await page.keyboard.press("Enter");
    await places().fill("5");
    await intercepting(/once$/, loseReply, async () => {
      await button("Publish").click();
      await shows("Your last try may have published it.");
    });
    await page.reload();
    await places().fill("6");
    await button("Publish").click();
    await shows("This study is published already, with other settings");
    await places().fill("5");
    await button("Publish").click();
    await page.getByRole("heading", { name: "Once" }).waitFor();
    const { studies } = await eligo.ok("GET", "/v1/studies");
    expect(studies.filter(({ name }) => name === "Once")).toMatchObject([{ id: "once", version: 1, places: 5 }]);
    forgive("lost", 412);
  });

  test("brings the whole page back with Try again, and by itself after a busy spell", async () => {
    await intercepting(/count|funnel|breakdown/, drop, async () => {
      await visit(and(select("country", "Chile")));
      await soon(() => page.getByText("Eligo did not answer.").count()).toBe(3);
    });
    await button("Try again").click();
    await expect.poll(() => page.getByText("Eligo did not answer.").count(), { timeout: 5000 }).toBe(0);
    await shows("Everybody active");

    for (const [status, code, criteria] of [
      [429, "rate_limited", and()],
      [503, "unavailable", select("country", "Chile")],
    ]) {
      const json = { error: { code, message: "The queue is full.", hint: "Give events an id." } };
      await intercepting(
        /count/,
        (route) => route.fulfill({ status, json, headers: { "retry-after": "1" } }),
        async () => {
          await visit(criteria);
          await shows(/^Eligo is busy.* Try again in a moment\.$/);
        },
      );
      await soon(count).toBe(String(await eligo.count(criteria, { activeWithinDays: 90 })));
    }
    forgive("lost", 429, 503);
  });

  test("words a refusal without paths and routes", async () => {
    await visit(and({ type: "AUDIENCE", audienceId: "missing" }));
    await soon(() => linesOf(page.getByRole("alert"))).toEqual(['There is no saved audience "missing".']);
    await page.getByRole("radio", { name: "JSON" }).click();
    await page.getByLabel("Audience JSON").fill(JSON.stringify(and(and(), and(range("age", { lower: 9, upper: 1 })))));
    await button("Apply").click();
    await shows(/Look at criterion 2\.1\.$/);
    await link("Saved").click();
    await page.getByRole("heading", { name: "Saved audiences" }).waitFor();
    forgive(400);
  });
}
