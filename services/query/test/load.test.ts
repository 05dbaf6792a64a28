import { answeredSource, directorySource, responseSource, scaleSource, visibleSource } from "@eligo/audience-compiler";
import { connect, inTransaction } from "@eligo/database";
import { filterHash, responseTerm, visibleTerm } from "@eligo/schema";
import { builtInTerms, packSets, readSources } from "@eligo/stored-sets";
import { createDatabase } from "@eligo/test-support";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startingSources, unpackGroup } from "../src/bitmaps/index/load.ts";
import { Scratch } from "../src/bitmaps/memory/ownership.ts";
import { Bitset } from "../src/bitmaps/sets/bitset.ts";
import { membersOf } from "./members.ts";

// Several pages, and one that is empty, which the end-to-end tests are too small to have.

const numbers = Array.from({ length: 150_000 }, (_, n) => n + 1).filter((n) => n <= 20_000 || n > 135_000);
const having = (rule) => numbers.filter(rule).join();
const everyone = Bitset.of(Array(150_001).keys());

const matching = (loaded, plan) => membersOf((term) => (term === visibleTerm ? everyone : loaded), plan).join();
const loadGroup = async (db, sources) =>
  (await unpackGroup(sources, await readSources(db, sources), new Scratch())).map(({ value }) => value);
const listed = (set) => matching(set, { op: "set", term: "" });
const between = (index, lower, upper) =>
  matching(index, { op: "scale", term: "", leaf: { kind: "range", lower, upper } });

let database;

beforeAll(async () => {
  database = connect(await createDatabase());
  await database.pool.query(`
    insert into participant (number, id, banned, deleted, filled_lists, approval_count, date_of_birth, approval_rate)
    select n, 'p' || n, n % 7 = 0, n % 11 = 0, n % 2, 0,
      case when n % 3 > 0 then date '1970-01-01' + (n - 10000) end, case when n % 5 > 0 then n / 8.0 end
    from generate_series(1, 150000) as n where n <= 20000 or n > 135000 order by n % 100;
    insert into participant_response_c select (number % 1000 = 0)::int, number from participant;
    insert into response_dictionary (hash, filter_id, key, text) values (0, 'colour', 'a', 'a'), (1, 'colour', 'b', 'b');
    insert into participant_number
    select ${filterHash("height")}, value, number from participant, unnest(array[-number, number % 9]) as value`);
});

afterAll(() => database.close());

describe.each(["rows", "packed copies"])("from %s", (from) => {
  beforeAll(async () => {
    if (from === "rows") return;
    const terms = [...builtInTerms, responseTerm("0"), responseTerm("1"), "number:height"];
    await inTransaction(database.db, "", (tx) => packSets(tx, terms, 1));
    await database.pool.query(
      "truncate participant_response_c, participant_number; update participant set id = 'x' || id, banned = true",
    );
  });

  test("the participant table's sources come whole", async () => {
    const sources = [
      visibleSource,
      directorySource,
      scaleSource("date-of-birth", "date"),
      scaleSource("approval-rate", "number"),
    ];
    const [visible, directory, births, rates] = await loadGroup(database.db, sources);
    expect(listed(visible)).toBe(having((n) => n % 7 > 0 && n % 11 > 0));
    expect(directory.numbersOf(["p30000", ...numbers.map((n) => `p${n}`)]).join()).toBe(numbers.join());
    expect(between(births, -Infinity, 130_000)).toBe(having((n) => n % 3 > 0 && n <= 140_000));
    expect(between(births, -5, 5)).toBe(having((n) => n % 3 > 0 && Math.abs(n - 10_000) <= 5));
    expect(between(rates, 0.25, Infinity)).toBe(having((n) => n % 5 > 0 && n >= 2));
  });

  test("sets and scales come whole", async () => {
    const sets = await loadGroup(
      database.db,
      ["1", "2", "0"].map((hash) => responseSource("colour", hash)),
    );
    expect(sets.map(listed)).toEqual([having((n) => n % 1000 === 0), "", having((n) => n % 1000 > 0)]);
    const [started] = await loadGroup(database.db, [answeredSource("studies-started")]);
    expect(listed(started)).toBe(having((n) => n % 2 === 1));
    const [heights] = await loadGroup(database.db, [scaleSource("height", "number")]);
    expect(between(heights, -140_000, 2)).toBe(having((n) => n <= 140_000 || n % 9 <= 2));
  });
});

test("a process starts with the ids only if its memory bound has room for them", async () => {
  expect(await startingSources(database.db, 2 ** 30)).toContain(directorySource);
  expect(await startingSources(database.db, 2 ** 20)).not.toContain(directorySource);
});
