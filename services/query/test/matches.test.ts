import { matches, normalise, parseAudience, Subject } from "@eligo/audience-compiler";
import { foldParticipant, formatDay, newParticipant, responseHash, responseTerm, scaleTerm } from "@eligo/schema";
import { bitsOfNumbers } from "@eligo/stored-sets";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Matches } from "../src/lists/table/matches.ts";

// The table's columns, its corrections and the feed overtake each other here in every order, which servers seldom show.

const numbers = [1, 31, 32, 70_000, 70_001, 140_000];
const pets = ["cat", "dog", "fish"];
const firstDay = 20_000;
const select = (filterId, value) => ({ type: "SELECT", filterId, selectedValues: [value] });
const movedWithin = (days) => ({ type: "DATE_RANGE", filterId: "moved", selectedRange: { lower: `${days} DAYS` } });
const audiences = [
  ...["pet", "pest"].flatMap((filterId) => pets.map((pet) => select(filterId, pet))),
  movedWithin(1),
  { type: "OR", criteria: [select("pet", "cat"), { type: "NOT", criteria: movedWithin(3) }] },
];

function subjectOf(answers) {
  const body = { type: "ParticipantRecorded", participantId: "p", answers: Object.entries(answers), lists: {} };
  return new Subject(foldParticipant(newParticipant("p"), [{ version: 1, occurredAt: 0, recordedAt: 0, body }]));
}

async function run(seed) {
  const random = fc.sample(fc.nat(9999), { seed, numRuns: 6000, unbiased: true });
  const pick = (items) => items[random.pop() % items.length];
  const conditionOf = (audience) => normalise(parseAudience(audience), { catalogue: new Map(), today });
  const people = new Map(numbers.map((number) => [number, { pet: ["cat"], pest: ["cat"] }]));
  const studies = new Map();
  const pending = [];
  const seen = { rows: 0, overnight: 0 };
  let today = firstDay;
  let offers = { all: [], today };
  let panelRule;

  const offerOf = (id) => {
    const { audience, room } = studies.get(id);
    const rest = { basis: `${random.length}`, conflicts: [], places: null };
    return { id, condition: conditionOf(audience), room: room && { condition: conditionOf(room) }, ...rest };
  };
  const offer = (isChanged) => {
    const known = (id) => !isChanged(id) && offers.all.find((one) => one.id === id);
    const rule = isChanged("rule") ? panelRule && { condition: conditionOf(panelRule), basis: "any" } : offers.rule;
    offers = { all: [...studies.keys()].sort().map((id) => known(id) || offerOf(id)), rule, today };
    table.follow(offers);
  };
  const ask = (request) => {
    const asked = request.ruleBasis ? offers.rule : offers.all.find(({ id }) => id === request.studyId);
    const { condition } = request.condition ? request : request.part === "room" ? asked.room : asked;
    if (request.condition) seen.overnight++;
    const meets = (number) => matches(condition, subjectOf(people.get(number)));
    return new Promise((resolve) => {
      pending.push(() => {
        const bits = bitsOfNumbers(Uint32Array.from(numbers.filter(meets)));
        pending.push(() => resolve(bits));
      });
    });
  };
  const table = new Matches(offers, ask, () => 5, console);

  const steps = {
    answer() {
      const [number, filterId, pet] = [pick(numbers), pick(["pet", "pest"]), pick(pets)];
      const termOf = (key) => responseTerm(responseHash(filterId, key));
      const [before] = people.get(number)[filterId];
      people.set(number, { ...people.get(number), [filterId]: [pet] });
      table.apply({ removed: [[termOf(before), [number]]], added: [[termOf(pet), [number]]] });
    },
    move() {
      const [number, day] = [pick(numbers), today - pick([0, 1, 2, 3, 4])];
      people.set(number, { ...people.get(number), moved: [formatDay(day)] });
      table.apply({ measured: [[scaleTerm("moved", "date"), [[number, [day]]]]] });
    },
    publish() {
      const id = pick(["a", "b", "c"]);
      const kinds = [undefined, studies.get(id), { audience: pick(audiences), room: pick([undefined, ...audiences]) }];
      const study = pick([...kinds, kinds[2]]);
      if (study) studies.set(id, study);
      else studies.delete(id);
      offer((other) => other === id);
    },
    setRule() {
      panelRule = pick([undefined, pick(audiences), audiences.at(-1)]);
      offer((id) => id === "rule");
    },
    midnight() {
      today++;
      offer(() => true);
    },
    correct() {
      const [number, readAt] = [pick(numbers), table.clock.now];
      const subject = subjectOf(people.get(number));
      pending.push(() => {
        const met = offers.all.flatMap(({ condition }, index) => (matches(condition, subject) ? [index] : []));
        table.correct(number, readAt, subject, met);
      });
    },
    proceed: () => pending.length > 0 && pending.splice(pending.indexOf(pick(pending)), 1)[0](),
    upkeep: () => table.follow(offers),
  };
  const weights = { answer: 4, move: 2, publish: 2, setRule: 1, midnight: 1, correct: 6, proceed: 18, upkeep: 1 };
  const names = Object.entries(weights).flatMap(([name, weight]) => Array(weight).fill(name));

  while (random.length > 10) {
    steps[pick(names)]();
    await new Promise(process.nextTick);
    for (const number of numbers) {
      const row = table.rowOf(number);
      if (!row) continue;
      const subject = subjectOf(people.get(number));
      const mayTake = ({ condition, room }) =>
        [{ condition }, room, !row.isRuleApart && offers.rule].every((one) => !one || matches(one.condition, subject));
      const wanted = offers.all.flatMap((one, index) => (mayTake(one) && !row.apart.includes(index) ? [index] : []));
      if (row.met.join() !== wanted.join()) expect([seed, number, row.met]).toEqual([seed, number, wanted]);
      if (row.apart.length === 0) seen.rows++;
    }
  }
  return seen;
}

test("whatever a row claims is true, while people, studies and the day change and columns come late", async () => {
  for (let seed = 1; seed <= 8; seed++) {
    const { rows, overnight } = await run(seed);
    expect(rows).toBeGreaterThan(1000);
    expect(overnight).toBeGreaterThan(5);
  }
});
