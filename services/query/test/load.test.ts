import { answeredSource, directorySource, responseSource, scaleSource, visibleSource } from "@eligo/audience-compiler";
import { connect } from "@eligo/database";
import { filterHash } from "@eligo/schema";
import { createDatabase } from "@eligo/test-support";
import { afterAll, beforeAll, expect, test } from "vitest";
import { loadGroup, loadGroups } from "../src/bitmaps/load.ts";
import { startingSources } from "../src/bitmaps/load-participants.ts";

// More rows than one piece or page holds, and a gap wider than a page, which the end-to-end tests are too small to have.

const numbers = Array.from({ length: 80_000 }, (_, n) => n + 1).filter((n) => n <= 20_000 || n > 55_000);
const having = (rule) => numbers.filter(rule).join();
const listed = (set) => set.toUint32Array().join();

let database;

beforeAll(async () => {
  database = connect(await createDatabase());
  await database.pool.query(`
    insert into participant (number, id, banned, deleted, filled_lists, approval_count, date_of_birth, approval_rate)
    select n, 'p' || n, n % 7 = 0, n % 11 = 0, n % 2, 0,
      case when n % 3 > 0 then date '1970-01-01' + (n - 10000) end, case when n % 5 > 0 then n / 8.0 end
    from generate_series(1, 80000) as n where n <= 20000 or n > 55000 order by n % 100;
    insert into participant_response_c select (number % 1000 = 0)::int, number from participant;
    insert into participant_number
    select ${filterHash("height")}, value, number from participant, unnest(array[-number, number % 9]) as value`);
});

afterAll(() => database.close());

test("the participant table's sources load in one pass", async () => {
  const sources = [
    visibleSource,
    directorySource,
    scaleSource("date-of-birth", "date"),
    scaleSource("approval-rate", "number"),
  ];
  expect(loadGroups(sources)).toEqual([sources]);
  const [visible, directory, births, rates] = await loadGroup(database.db, sources);
  expect(listed(visible)).toBe(having((n) => n % 7 > 0 && n % 11 > 0));
  expect(directory.numbersOf(["p30000", ...numbers.map((n) => `p${n}`)]).join()).toBe(numbers.join());
  expect(listed(births.between({ lower: -Infinity, upper: 60_000 }))).toBe(having((n) => n % 3 > 0 && n <= 70_000));
  expect(listed(births.between({ lower: -5, upper: 5 }))).toBe(having((n) => n % 3 > 0 && Math.abs(n - 10_000) <= 5));
  expect(listed(rates.between({ lower: 0.25, upper: Infinity }))).toBe(having((n) => n % 5 > 0 && n >= 2));
});

test("sets and scales come whole, in pieces", async () => {
  const sets = await loadGroup(
    database.db,
    ["1", "2", "0"].map((hash) => responseSource("colour", hash)),
  );
  expect(sets.map(listed)).toEqual([having((n) => n % 1000 === 0), "", having((n) => n % 1000 > 0)]);
  const [started] = await loadGroup(database.db, [answeredSource("studies-started")]);
  expect(listed(started)).toBe(having((n) => n % 2 === 1));
  const [heights] = await loadGroup(database.db, [scaleSource("height", "number")]);
  expect(listed(heights.between({ lower: -60_000, upper: 2 }))).toBe(having((n) => n <= 60_000 || n % 9 <= 2));
});

test("a process starts with the ids only if its memory bound has room for them", async () => {
  expect(await startingSources(database.db, 2 ** 30)).toContain(directorySource);
  expect(await startingSources(database.db, 2 ** 20)).not.toContain(directorySource);
});
