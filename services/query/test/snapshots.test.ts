import { responseSource, scaleSource, visibleSource } from "@eligo/audience-compiler";
import { Work } from "@eligo/background";
import { connect } from "@eligo/database";
import { responseHash } from "@eligo/schema";
import { expect, onTestFinished, test } from "vitest";
import { answered, open, times } from "../../../test/common.ts";
import { BitmapIndex } from "../src/bitmaps/index/bitmap-index.ts";
import { MemoryBudget } from "../src/bitmaps/memory/budget.ts";
import { givePage, takePage } from "../src/bitmaps/memory/pages.ts";
import { Bitset } from "../src/bitmaps/sets/bitset.ts";
import { StudyLister } from "../src/lists/list-for-participant.ts";
import { openLive } from "../src/live/open.ts";
import { membersOf } from "./members.ts";

/** A writer, and what a reading thread holds. Its feed moves only when a test says so. */
async function reader() {
  const eligo = await open({ role: "ingest" });
  const database = connect(eligo.databaseUrl);
  onTestFinished(database.close);
  const options = { database, slowDatabase: database, statementTimeoutMs: 60_000, clock: Date.now, log: console };
  return { eligo, database, live: openLive({ ...options, events: eligo.stores.events }) };
}

test("a reader that pauses keeps its moment, through changes and a reset, and its pages are freed if it throws", async () => {
  const { eligo, live } = await reader();
  const everyoneHas = async (pet, age) => {
    await eligo.ingest(times(600, (n) => [answered(`p${n}`, "pet", pet), answered(`p${n}`, "age", age)]).flat());
    await live.feed.catchUp();
  };
  const index = live.feed.add(new BitmapIndex(live, new MemoryBudget(Infinity)));
  await everyoneHas("cat", 20);
  const [cats, dogs] = ["cat", "dog"].map((pet) => responseSource("pet", responseHash("pet", pet)));
  const ages = scaleSource("age", "number");
  const sources = [visibleSource, cats, dogs, ages];
  const young = { op: "scale", term: ages.term, leaf: { kind: "range", lower: 0, upper: 25 } };
  const plans = [{ op: "set", term: cats.term }, { op: "set", term: dogs.term }, young];
  const counts = ({ loaded }) => plans.map((plan) => membersOf(loaded, plan).length);

  await index.using(sources, new Work(""), async (early) => {
    await everyoneHas("dog", 30);
    expect([await index.using(sources, new Work(""), counts), early.isCurrent()]).toEqual([[0, 600, 0], false]);
    index.reset();
    Bitset.of(times(40, (page) => page * 65_536));
    expect(counts(early)).toEqual([600, 0, 600]);
  });

  let taken;
  const failing = index.using(sources, new Work(""), ({ scratch }) => {
    taken = scratch.own(Bitset.of([1])).pageAt(0);
    throw new Error("failed");
  });
  await expect(failing).rejects.toThrow("failed");
  const next = takePage();
  givePage(next);
  expect(next).toBe(taken);
});

test("a list that reads an answer to a filter which its catalogue lacks waits for the catalogue", async () => {
  const { eligo, live } = await reader();
  await eligo.ingest([answered("gone", "pet", "Cat"), answered("p", "town", "Hull")]);
  await eligo.ok("PUT", "/v1/studies/cats", { criteria: { type: "SELECT", filterId: "pet", selectedValues: ["Cat"] } });
  await live.feed.catchUp();
  // The erasure takes the filter with it, so the next answer makes it again under a number that the reader does not know.
  await eligo.ok("POST", "/v1/participants/gone/erasure");
  await eligo.ingest([answered("p", "pet", "Cat")]);

  const corrections = [];
  const matches = { rowOf: () => undefined, beginCorrection: () => (_n, _o, _s, met) => corrections.push(met) };
  const { studies } = await new StudyLister(live, matches, () => {}).list("p", { limit: 10 });
  expect([studies.map(({ id }) => id), corrections]).toEqual([["cats"], [[0]]]);
});
