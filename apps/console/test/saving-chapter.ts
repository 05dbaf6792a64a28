import { and, range, saved, select } from "@eligo/client";
import { expect, test } from "vitest";
import {
  button,
  dialog,
  downloadRows,
  eligo,
  expectAccessible,
  expectAccessibleOnPhone,
  expectCount,
  forgive,
  intercepting,
  linesOf,
  link,
  listed,
  loseReply,
  openPage,
  page,
  pickFilter,
  region,
  shows,
  soon,
  tick,
  visit,
} from "./story.ts";

const from = (...countries) => and(select("country", countries));
const isFrom =
  (...countries) =>
  ({ country }) =>
    countries.includes(country);
const stored = (id) => eligo.ok("GET", `/v1/audiences/${id}`);
const openVersion = () => page.getByLabel("Version", { exact: true }).inputValue();

async function openSaved(name) {
  await link("Saved").click();
  await link(name).click();
}

async function save(name) {
  await button("Save audience").click();
  if (name) await page.getByLabel("Name").fill(name);
  await button("Save").click();
  await dialog().waitFor({ state: "detached" });
}

/** Saved audiences and drafts: nothing is lost, and nothing changes unseen. */
export function savingChapter() {
  test("keeps to the version of a saved audience that it uses, and shows earlier versions", async () => {
    await eligo.ok("PUT", "/v1/audiences/inner", { name: "Inner", criteria: from("Kenya") });
    await visit(and(saved("inner")));
    await save("Outer");
    await eligo.ok("PUT", "/v1/audiences/inner", { name: "Inner", criteria: from("Spain") });
    await page.reload();
    await button("Use version 2").waitFor();
    await expectCount(isFrom("Kenya"));
    expect(await region("Saved version").innerText()).not.toContain("Edited");

    await button("Use version 2").click();
    await shows("Edited, not saved");
    await expectAccessibleOnPhone();
    await save();
    await soon(openVersion).toBe("2");
    await expectCount(isFrom("Spain"));
    await page.getByLabel("Version", { exact: true }).selectOption("1");
    await shows("Not the latest");
    await expectCount(isFrom("Kenya"));
  });

  test("counts, copies and samples what uses a deleted audience, and never brings that one back", async () => {
    await eligo.ok("PUT", "/v1/studies/nested", { criteria: saved("inner") });
    await link("Saved").click();
    await button("Delete", listed("Inner")).click();
    await eligo.ok("PUT", "/v1/audiences/inner", { name: "Inner", criteria: from("Japan") });
    await button("Delete", dialog()).click();
    await shows("so it was not deleted");
    await button("Cancel").click();
    await button("Delete", listed("Inner")).click();
    await button("Delete", dialog()).click();
    await listed("Inner").waitFor({ state: "detached" });

    await link("Outer").click();
    await shows("It was deleted. This version still applies here.");
    await expectCount(isFrom("Spain"));
    await openPage("studies?id=nested");
    await button("Draw a sample").click();
    await page.getByLabel("Sample size").fill("5");
    expect(await downloadRows()).toHaveLength(5);
    await button("Duplicate").click();
    await button("Publish").click();
    await shows("48 can take it now");

    await visit(from("Chile"));
    await save("Inner");
    expect(await stored("inner-2")).toMatchObject({ version: 1, name: "Inner" });
    expect((await eligo.send("GET", "/v1/audiences/inner")).status).toBe(404);
    forgive(400, 412);
  });

  test("makes another audience after Clear, or under another name, and refuses a name that is taken", async () => {
    await button("Clear").click();
    await button("Add group").click();
    await pickFilter("age");
    await shows("Who do you need?");
    await save("Any age");
    await button("Save audience").click();
    await page.getByLabel("Name").fill("outer");
    await shows("“Any age” stays as it is.");
    await button("Save").click();
    await shows("Another audience has this name.");
    await button("Cancel").click();
    expect([await stored("inner-2"), await stored("any-age")]).toMatchObject([
      { version: 1, criteria: from("Chile") },
      { version: 1, name: "Any age", criteria: { criteria: [{ type: "OR" }] } },
    ]);
  });

  test("keeps an unsaved audience while others are opened and edited", async () => {
    await visit(and(range("age", { lower: 61 })));
    await expectCount(({ age }) => age >= 61);
    await openSaved("Inner");
    await expectCount(isFrom("Chile"));
    await link("Audience").click();
    await expectCount(({ age }) => age >= 61);

    await openSaved("Inner");
    await page.getByRole("button", { name: "Country is Chile" }).click();
    await tick("Japan").click();
    await shows("Edited, not saved");
    await link("Saved").click();
    await page.reload();
    await soon(async () => (await linesOf(region("Not saved yet").getByRole("listitem"))).slice(0, 2)).toEqual([
      "Country is Chile or Japan An edit of “Inner” Discard",
      "Age is 61 or more A new audience Discard",
    ]);
    await expectAccessible();
    await link("Country is Chile or Japan").click();
  });

  test("takes its own saves for no conflict, asks before it replaces someone else's, and notices a deletion", async () => {
    await save();
    await soon(openVersion).toBe("2");
    await page.goBack();
    await soon(openVersion).toBe("1");
    await page.getByRole("button", { name: "Country is Chile" }).click();
    await tick("Kenya").click();
    await intercepting(/^PUT/, loseReply, save);
    await soon(openVersion).toBe("3");

    await tick("Spain").click();
    await eligo.ok("PUT", "/v1/audiences/inner-2", { name: "Inner", criteria: from("Japan") });
    await button("Save audience").click();
    await shows(/Version 4, of .*: Country is Japan/);
    expect(await button("Save").isDisabled()).toBe(true);
    await tick("Save mine without the changes of version 4").click();
    await button("Save").click();
    await soon(openVersion).toBe("5");
    expect((await stored("inner-2")).criteria).toEqual(from("Chile", "Japan", "Kenya", "Spain"));

    await eligo.ok("DELETE", "/v1/audiences/inner-2");
    await shows("Deleted", region("Saved version"));
    await button("Save audience").click();
    await shows("“Inner” was deleted, so this becomes a new audience.");
    await button("Cancel").click();
    forgive("lost");
  });
}
