import { foldParticipant, newParticipant } from "@eligo/schema";
import { expect, test } from "vitest";
import { ConditionTable, canonicalText, countSql, matches, normalise, parseAudience, Subject } from "../src/index.ts";
import { compileAudience } from "../src/library.ts";

const select = (filterId, ...selectedValues) => ({ type: "SELECT", filterId, selectedValues });
const and = (...criteria) => ({ type: "AND", criteria });
const or = (...criteria) => ({ type: "OR", criteria });
const not = (criteria) => ({ type: "NOT", criteria });
const ages = { type: "NUMBER_RANGE", filterId: "age", selectedRange: { lower: 26, upper: 35 } };
const conditionOf = (audience) => normalise(parseAudience(audience), { catalogue: new Map(), today: 20_619 });

test("SQL has a CTE for each table leaf, tests promoted columns directly, and binds every value", () => {
  const audience = and(
    select("handedness", "Left"),
    ages,
    or(select("pet", "Cat"), select("diet", "Vegan")),
    not(select("studies-started", "pilot")),
  );
  const { sql, parameters } = countSql(conditionOf(audience), new Map([["handedness", "single_4"]]));
  expect(sql).toMatchInlineSnapshot(`
    "with
      leaf_1 as (select participant from participant_response_p where hash = $6::int8
        union all select participant from participant_response_d where hash = $7::int8),
      leaf_2 as (select participant from study_started where study = any(array(select number from study where id = any($8::text[]))))
    select count(*) as count
    from participant p
    where not p.banned and not p.deleted
      and (p.single_4 = any($1::int8[]) or p.overflow && $1::int8[])
      and (p.date_of_birth between $2::date and $3::date or p.stated_age between $4::float8 and $5::float8)
      and exists (select from leaf_1 where participant = p.number) is true
      and not (p.number in (select participant from leaf_2))"
  `);
  expect(parameters.slice(1, 5)).toEqual(["1990-06-16", "2000-06-15", 26, 35]);
});

test("order, repeats, spelling and needless nesting do not change the canonical text, and meaning does", () => {
  const [a, b, c] = [select("a", "x", "y"), select("b", 1), ages];
  const text = (audience) => canonicalText(conditionOf(audience));
  expect(text(and(or(and(b, c), and(c, b)), not(not(select("a", "Y", " x", "y"))), b))).toBe(text(and(a, b, c)));
  const different = [
    and(a, b),
    or(a, b),
    and(a, not(b)),
    { ...a, match: "all" },
    a,
    select("a", "x,y"),
    c,
    { ...c, selectedRange: { lower: 26 } },
    { ...c, selectedRange: { upper: 26 } },
  ];
  expect(new Set(different.map(text)).size).toBe(different.length);
});

test.each([
  [and(or({ type: "XOR" })), "/criteria/criteria/0/criteria/0/type"],
  [not([select("a")]), "/criteria/criteria"],
  [{ ...select("a"), "a/b": 1 }, "/criteria/a~1b"],
  [select("a", "x", null), "/criteria/selectedValues/1"],
  [{ ...select("a"), selectedRange: {} }, "/criteria/selectedValues"],
  [{ ...ages, selectedRange: { lower: "26" } }, "/criteria/selectedRange/lower"],
  [
    { type: "DATE_RANGE", filterId: "a", selectedRange: { lower: "1 week", upper: "1 year" } },
    "/criteria/selectedRange",
  ],
  [{ type: "TEXT", filterId: "age", query: "x" }, "/criteria"],
])("a fault is refused with its place: %j", (audience, path) => {
  expect(() => compileAudience(audience)).toThrow(expect.objectContaining({ code: "invalid_audience", path }));
});

test("as a library, it tests and explains a participant's document", () => {
  const compiled = compileAudience(and(ages, not(select("studies-started", "pilot"))), { now: new Date("2026-06-15") });
  const data = { "date-of-birth": ["2000-06-15"], "studies-completed": ["other"] };
  expect(compiled.matches({ id: "p", data })).toBe(true);
  expect(compiled.explain({ id: "p", data: { ...data, "studies-completed": ["pilot"] } })).toMatchObject({
    matched: false,
    criteria: [{ values: [26] }, { matched: false }],
  });
  expect(() => compileAudience(select("color", "Red"), { filters: [{ filterId: "colour" }] })).toThrow(
    /no filter "color"/,
  );
});

test("a table of conditions gives what each gives alone, for short and long histories and lists", () => {
  const ids = (count, step) => Array.from({ length: count }, (_, n) => `s${n * step}`);
  const conditions = [3, 600].flatMap((count) =>
    ["studies-started", "studies-approved"].flatMap((list) => {
      const listed = select(list, ...ids(count, 7).slice(1));
      return [listed, not(listed), or(ages, listed), { ...listed, match: "all" }].map(conditionOf);
    }),
  );
  // More clauses than a word has bits, of which only the last can fail.
  const many = Array.from({ length: 40 }, (_, n) => select("studies-started", "s0", `other${n}`));
  conditions.push(conditionOf(and(...many, select("studies-started", "s10"))), conditionOf(and()), conditionOf(or()));
  const table = new ConditionTable(conditions);
  const outcomes = [0, 5, 20, 700].map((count) => {
    const body = {
      type: "ParticipantRecorded",
      answers: [],
      lists: { "studies-started": ids(count, 1), "studies-approved": ids(count, 5).slice(0, 7) },
    };
    const subject = new Subject(foldParticipant(newParticipant("p"), [{ version: 1, occurredAt: 0, body }]));
    const alone = conditions.map((condition) => matches(condition, subject));
    expect(table.metBy(subject)).toEqual(alone.flatMap((isMet, place) => (isMet ? [place] : [])));
    return alone.join();
  });
  expect(new Set(outcomes).size).toBeGreaterThan(1);
});
