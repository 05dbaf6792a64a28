import {
  addTo,
  answeredTerm,
  answerFacts,
  type Changes,
  distinct,
  type Fact,
  hasEntries,
  isBanned,
  isDeleted,
  isQuestion,
  listFacts,
  lists,
  listTerm,
  measures,
  measuresOf,
  type Participant,
  type Response,
  responsesTo,
  responseTerm,
  scales,
  scaleTerm,
  typedColumns,
  visibleTerm,
} from "@eligo/schema";

/** A fact with the number of the participant that it is about. */
export type OwnedFact = readonly [participant: number, fact: Fact];

/** Collects, for many participants, the rows and the feed entry that take them from one state to another. */
export class Difference {
  readonly inserted: OwnedFact[] = [];
  readonly deleted: OwnedFact[] = [];
  private readonly added = new Map<string, number[]>();
  private readonly removed = new Map<string, number[]>();
  private readonly measured = new Map<string, [number, number[]][]>();
  private readonly factsByAnswer = new Map<string, Map<Response, Fact[]>>();

  /** A missing state is a participant who does not exist. Returns by how many rows their facts grow. */
  add(number: number, before: Participant | undefined, after: Participant | undefined): number {
    const grownBefore = this.inserted.length - this.deleted.length;
    this.membership(number, visibleTerm, isVisible(before), isVisible(after));
    for (const [filterId, { scale }] of typedColumns) {
      const [from, to] = [before, after].map((person) => (person ? measuresOf(person, filterId, scale) : []));
      this.values(number, scaleTerm(filterId, scale), from ?? [], to ?? []);
    }
    for (const filterId of distinct([...(before?.answers.keys() ?? []), ...(after?.answers.keys() ?? [])])) {
      const from = before ? responsesTo(before, filterId) : [];
      const to = after ? responsesTo(after, filterId) : [];
      if (from !== to && isQuestion(filterId)) this.answer(number, filterId, from, to);
    }
    for (const list of lists) {
      const isFilled = (person: Participant | undefined): boolean => person !== undefined && hasEntries(person, list);
      this.membership(number, answeredTerm(list), isFilled(before), isFilled(after));
    }
    this.facts(number, before ? listFacts(before) : [], after ? listFacts(after) : []);
    return this.inserted.length - this.deleted.length - grownBefore;
  }

  changes(): Changes {
    return { added: [...this.added], removed: [...this.removed], measured: [...this.measured] };
  }

  private answer(number: number, filterId: string, before: readonly Response[], after: readonly Response[]): void {
    const [from, to] = [this.factsOf(filterId, before), this.factsOf(filterId, after)];
    this.facts(number, from, to);
    this.membership(number, answeredTerm(filterId), before.length > 0, after.length > 0);
    // Each response is one fact, so any more are numbers or dates.
    if (from.length === before.length && to.length === after.length) return;
    for (const scale of scales)
      this.values(number, scaleTerm(filterId, scale), measures(before, scale), measures(after, scale));
  }

  /** Most answers in a batch repeat, and normalising and hashing are the costly part. */
  private factsOf(filterId: string, responses: readonly Response[]): Fact[] {
    if (responses.length !== 1) return responses.length === 0 ? [] : answerFacts(filterId, responses);
    const known = this.factsByAnswer.get(filterId) ?? new Map<Response, Fact[]>();
    const facts = known.get(responses[0] as Response) ?? answerFacts(filterId, responses);
    this.factsByAnswer.set(filterId, known.set(responses[0] as Response, facts));
    return facts;
  }

  private facts(number: number, before: readonly Fact[], after: readonly Fact[]): void {
    for (const fact of without(after, before)) {
      this.inserted.push([number, fact]);
      if (fact.kind !== "measure") addTo(this.added, identity(fact), number);
    }
    for (const fact of without(before, after)) {
      this.deleted.push([number, fact]);
      if (fact.kind !== "measure") addTo(this.removed, identity(fact), number);
    }
  }

  private membership(number: number, term: string, before: boolean, after: boolean): void {
    if (before !== after) addTo(after ? this.added : this.removed, term, number);
  }

  private values(number: number, term: string, before: readonly number[], after: number[]): void {
    if (before.length === after.length && before.every((value, place) => value === after[place])) return;
    addTo(this.measured, term, [number, after]);
  }
}

function isVisible(person: Participant | undefined): boolean {
  return person !== undefined && !isBanned(person) && !isDeleted(person);
}

function without(facts: readonly Fact[], others: readonly Fact[]): readonly Fact[] {
  if (facts.length === 0 || others.length === 0) return facts;
  const known = new Set(others.map(identity));
  return facts.filter((fact) => !known.has(identity(fact)));
}

/** For a response or an entry, this is also its term in the feed. */
function identity(fact: Fact): string {
  switch (fact.kind) {
    case "response":
      return responseTerm(fact.hash);
    case "entry":
      return listTerm(fact.list, fact.id);
    case "measure":
      return `${fact.scale} ${fact.value}`;
  }
}
