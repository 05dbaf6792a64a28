import { dayOf, defaultLimits, isId, responseTable, sum } from "@eligo/schema";
import { describe, expect, test } from "vitest";
import { baselineEvents } from "../src/load/baseline.ts";
import { AudienceSource, filterKinds, isVolatile, leafCounts } from "../src/panel/audiences.ts";
import { leavesOf } from "../src/panel/criteria.ts";
import { generatePanel } from "../src/panel/panel.ts";
import { heaviestParticipant, personOf } from "../src/panel/people.ts";
import { times } from "../src/panel/random.ts";
import { presets, shapeOf } from "../src/panel/shape.ts";
import { median } from "../src/report/statistics.ts";

const now = Date.UTC(2030, 0, 15);
const panel = generatePanel(shapeOf(presets.large, 1, now));
const people = times(20_000, (place) => personOf(panel, place + 2));
const share = (some, holds) => some.filter(holds).length / some.length;
const answerOf = (person, id) => person.answers.find(([{ filterId }]) => filterId === id)?.[1][0].response;

describe("the panel", () => {
  test("is the same for a seed, and another for another seed", () => {
    const events = (seed) => {
      const other = generatePanel(shapeOf(presets.small, seed, now));
      return baselineEvents(other, personOf(other, 77));
    };
    expect(events(1)).toEqual(events(1));
    expect(events(1)).not.toEqual(events(2));
  });

  test.each(["large", "full"])("%s has the facts asked for, most of them study history", (preset) => {
    const size = presets[preset];
    const sized = generatePanel(shapeOf(size, 1, now));
    const sample = times(6000, (place) => personOf(sized, place + 2));
    const rows = (flags) => flags.toString(2).replaceAll("0", "").length;
    const history = sum(sample.map(({ flags }) => flags.reduce((total, own) => total + rows(own), 0)));
    const responses = sum(sample.flatMap(({ answers }) => answers.map(([{ rank }, given]) => rank && given.length)));
    const ofAsked = (history + responses) / sample.length / (size.facts / size.participants);
    expect(ofAsked).toBeGreaterThan(0.95);
    expect(ofAsked).toBeLessThan(1.1);
    expect(history / (history + responses)).toBeGreaterThan(0.7);
  });

  test("has 350 questions of every kind, uneven in popularity and in first letter", () => {
    const { questions } = panel;
    expect(new Set(questions.map(({ filterId }) => filterId).filter(isId)).size).toBe(350);
    expect(new Set(questions.map(({ kind }) => kind)).size).toBe(7);
    expect(share(questions, ({ kind }) => kind === "yes-no")).toBeGreaterThan(0.35);
    expect(questions[5].reach).toBeGreaterThan(50 * questions[300].reach);
    expect(share(questions, ({ filterId }) => responseTable(filterId).endsWith("_s"))).toBeGreaterThan(0.2);
    expect(questions[1].choices).toHaveLength(200);
    expect(people.some(({ answers }) => answers.some(([, [{ response }]]) => response.length > 8192))).toBe(true);
  });

  test("has correlated answers", () => {
    const inPoland = people.filter((person) => answerOf(person, "current-country-of-residence") === "Poland");
    const speaksPolish = (person) => answerOf(person, "first-language") === "Polish";
    expect(share(inPoland, speaksPolish)).toBeGreaterThan(0.7);
    expect(share(people, speaksPolish)).toBeLessThan(0.1);
  });

  test("has heavy-tailed histories, bans, and 40% active", () => {
    const lengths = people.map(({ studies }) => studies.length);
    expect(Math.max(...lengths)).toBeGreaterThan(100 * median(lengths));
    expect(share(people, ({ banned }) => banned)).toBeCloseTo(0.01, 2);
    expect(share(people, ({ activeAt }) => dayOf(activeAt) >= panel.today - 90)).toBeCloseTo(0.4, 1);
  });

  test("can have everyone active, with the same answers and histories", () => {
    const allActive = generatePanel(shapeOf(presets.large, 1, now, { everyoneActive: true }));
    const some = people.slice(0, 500).map(({ number }) => personOf(allActive, number));
    expect(share(some, ({ activeAt }) => dayOf(activeAt) >= panel.today - 90)).toBe(1);
    const facts = (person) => [answerOf(person, "date-of-birth"), person.answers.length, person.studies];
    expect(some.map(facts)).toEqual(people.slice(0, 500).map(facts));
  });

  test("gives the heaviest participant 30,000 different studies, in events that the service would accept", () => {
    const heaviest = personOf(panel, heaviestParticipant);
    expect(new Set(heaviest.studies).size).toBe(30_000);
    expect(Math.max(...heaviest.studies)).toBeLessThanOrEqual(panel.studyIds.length);
    const sizes = baselineEvents(panel, heaviest).map(({ body }) => JSON.stringify(body).length);
    expect(Math.max(...sizes)).toBeLessThan(defaultLimits.eventBytes);
  });
});

describe("audiences", () => {
  const audiences = new AudienceSource(panel, "test").rounds(5);

  test("never repeat, and pair every kind of filter with every number of leaves", () => {
    expect(new Set(audiences.map(({ criteria }) => JSON.stringify(criteria))).size).toBe(audiences.length);
    expect(new Set(audiences.map(({ kind, criteria }) => `${kind} ${leavesOf(criteria).length}`)).size).toBe(
      filterKinds.length * leafCounts.length,
    );
    for (const { leaves, criteria } of audiences) expect(leavesOf(criteria)).toHaveLength(leaves);
  });

  test("of a longer run begin with those of a shorter one", () => {
    const shorter = new AudienceSource(panel, "test").rounds(1);
    expect(JSON.stringify(audiences.slice(0, shorter.length))).toBe(JSON.stringify(shorter));
  });

  test("avoid the questions that traffic answers", () => {
    const asked = new Set(audiences.flatMap(({ criteria }) => leavesOf(criteria).map(({ filterId }) => filterId)));
    expect(panel.questions.filter(isVolatile).map(({ filterId }) => asked.has(filterId))).not.toContain(true);
  });
});
