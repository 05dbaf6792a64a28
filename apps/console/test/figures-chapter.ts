import { and, not, or, select } from "@eligo/client";
import { expect, test } from "vitest";
import { eligo, expectCount, linesOf, page, pickFilter, region, rowsOf, shows, soon, visit } from "./story.ts";

/** What the builder says beside the count. */
export function figuresChapter() {
  test("says why nothing costs most under Any, and what does under None", async () => {
    const alternatives = or(select("country", "Spain"), select("country", "Chile"));
    await visit(alternatives);
    await shows("Any one of these lets a person in");
    expect((await linesOf(region("Where people come from").getByRole("listitem"))).slice(1)).toEqual([
      "Country is Spain 48",
      "Country is Chile 24",
    ]);
    await visit(not(alternatives));
    await shows(
      "Country is not Spain",
      region("Where people drop out").getByRole("listitem").filter({ hasText: "Costs most" }),
    );
  });

  test("finds a filter by an imported answer, and ticks that answer", async () => {
    await visit(and());
    await page.getByRole("combobox", { name: "Add a criterion" }).focus();
    await pickFilter("keny");
    await page.getByRole("button", { name: "Country is Kenya" }).waitFor();
    await expectCount(({ country }) => country === "Kenya");
  });

  test("breaks dates down by month", async () => {
    const answer = { type: "ParticipantQuestionAnswered", filterId: "date-of-birth" };
    await eligo.ingest(
      ["1999-12-31", "2000-02-01"].map((day, n) => ({ ...answer, participantId: `born${n}`, responses: [day] })),
    );
    await visit(and(select("participant-id", ["born0", "born1"])), { by: "date-of-birth" });
    await soon(() => rowsOf(region("Breakdown"))).toEqual(["Dec 1999 1 50%", "Jan 2000 0 0%", "Feb 2000 1 50%"]);
    for (const id of ["born0", "born1"]) await eligo.ok("DELETE", `/v1/participants/${id}`);
  });
}
