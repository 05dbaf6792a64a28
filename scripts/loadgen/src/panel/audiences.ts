import { formatDay, sum } from "@eligo/schema";
import { and, type Criteria, not, or, range, select } from "./criteria.ts";
import { participantId } from "./ids.ts";
import type { LiveStudy, Panel } from "./panel.ts";
import type { QuestionKind } from "./question-drafts.ts";
import type { Question } from "./questions.ts";
import { byAge, bySex, bySexAndAge, type Quota, withPlaces } from "./quotas.ts";
import { Random, times } from "./random.ts";

export const leafCounts = [1, 2, 3, 5, 10, 20, 50] as const;

export const filterKinds = [
  "promoted",
  "long-tail",
  "yes-no",
  "multi-select",
  "long-answer",
  "number-range",
  "date-range",
  "group",
  "blocklist",
  "allowlist",
] as const;

export type FilterKind = (typeof filterKinds)[number];

/** The two lengths share no factor, so a round pairs every kind with every leaf count, and any stretch of it is mixed. */
export const roundLength = leafCounts.length * filterKinds.length;

/** What the leaves after the first are drawn from. */
const everydayKinds: readonly FilterKind[] = [
  ...(["promoted", "promoted", "promoted", "long-tail", "long-tail", "long-tail", "yes-no", "yes-no"] as const),
  ...(["multi-select", "number-range", "number-range", "date-range"] as const),
];

/** The questions that a new installation promotes follow the date of birth. */
const promotedRanks = 10;

export interface Audience {
  /** The kind of its first leaf. */
  readonly kind: FilterKind;
  readonly leaves: number;
  readonly criteria: Criteria;
}

/** Criteria, and about what share of the panel they match. */
interface Clause {
  readonly criteria: Criteria;
  readonly share: number;
}

/** Traffic answers only these questions, and compared audiences avoid them, so a panel's counts outlive its traffic. */
export function isVolatile({ rank, kind }: Question): boolean {
  return rank > promotedRanks && rank % 8 === 0 && kind !== "long-answer";
}

/** Blocklists name studies among this many of the largest. Traffic, for the same reason, starts only the others. */
export function blockedStudies({ studyIds }: Panel): number {
  return Math.min(studyIds.length >> 1, 5000);
}

export function allowlist({ shape }: Panel, random: Random, ids: number): Criteria {
  const numbers = random.distinct(ids, () => 1 + random.below(shape.participants));
  return select(
    "participant-id",
    numbers.map((number) => participantId(shape, number)),
  );
}

/** Draws audiences, none of them twice. */
export class AudienceSource {
  private readonly random: Random;
  private readonly questions: readonly Question[];
  private readonly seen = new Set<string>();

  constructor(
    private readonly panel: Panel,
    purpose: string,
    { volatile = false } = {},
  ) {
    this.random = new Random(panel.shape.seed, purpose);
    this.questions = panel.questions.slice(1).filter((question) => volatile || !isVolatile(question));
  }

  /** Every kind of filter at every leaf count, once a round. */
  rounds(count: number): Audience[] {
    return times(count * roundLength, (index) =>
      this.audience(
        filterKinds[index % filterKinds.length] as FilterKind,
        leafCounts[index % leafCounts.length] as number,
      ),
    );
  }

  /** What a researcher usually asks: 2 to 10 leaves, and now and then a blocklist. */
  everyday(blocklistShare = 0.02): Audience {
    const kind = this.random.chance(blocklistShare) ? "blocklist" : this.random.pick(everydayKinds);
    return this.audience(kind, 2 + this.random.below(9));
  }

  /** A top-level AND of this many single leaves. */
  steps(count: number): Criteria {
    return this.conjunction(this.random.pick(everydayKinds), count, 0);
  }

  private audience(kind: FilterKind, leaves: number): Audience {
    for (let attempt = 0; attempt < 10_000; attempt++) {
      const criteria = this.conjunction(kind, leaves, 0.35);
      const text = JSON.stringify(criteria);
      if (this.seen.has(text)) continue;
      this.seen.add(text);
      return { kind, leaves, criteria };
    }
    throw new Error(`This panel has no more ${kind} audiences of ${leaves} leaves. Ask for fewer rounds.`);
  }

  /** A clause that would leave almost nobody is negated, since an empty audience is an easy one to count. */
  private conjunction(kind: FilterKind, leaves: number, orChance: number): Criteria {
    const { random } = this;
    const first = this.leaf(kind);
    const clauses = [first.criteria];
    let share = first.share;
    for (let left = leaves - 1; left > 0; ) {
      const width = random.chance(orChance) ? Math.min(left, 2 + random.below(4)) : 1;
      const parts = times(width, () => this.leaf(random.pick(everydayKinds)));
      const criteria = width === 1 ? (parts[0] as Clause).criteria : or(...parts.map((part) => part.criteria));
      const missed = parts.reduce((product, part) => product * (1 - part.share), 1);
      const negated = missed > 0.5 && share * (1 - missed) < 0.02;
      clauses.push(negated ? not(criteria) : criteria);
      share *= negated ? missed : 1 - missed;
      left -= width;
    }
    return leaves === 1 ? first.criteria : and(...clauses);
  }

  private leaf(kind: FilterKind): Clause {
    const { random, panel } = this;
    switch (kind) {
      case "promoted":
        return this.selection(this.questions[random.below(promotedRanks)] as Question);
      case "long-tail":
        return this.selection(this.question("choice"));
      case "yes-no":
      case "multi-select":
      case "long-answer":
        return this.selection(this.question(kind));
      case "number-range":
        return random.chance(0.5) ? this.span(this.question("number")) : this.builtInNumbers();
      case "date-range": {
        if (random.chance(0.5)) return this.span(this.question("date"));
        const [days, upper] = [200 + random.below(1000), panel.today - random.below(700)];
        return { criteria: range("joined-at", formatDay(upper - days), formatDay(upper)), share: days / 2500 };
      }
      case "group": {
        const ids = random.distinct(1 + random.below(3), () => panel.groupIds[random.skewedBelow(40, 2)] as string);
        return { criteria: select("participant-groups", ids.sort()), share: 0.02 };
      }
      case "blocklist": {
        const largest = blockedStudies(panel);
        const ids = random.distinct(200, () => panel.studyIds[random.below(largest)] as string);
        return { criteria: not(select("studies-started", ids)), share: 0.7 };
      }
      case "allowlist": {
        const { participants } = panel.shape;
        const ids = Math.min(10_000, participants >> 1);
        return { criteria: allowlist(panel, random, ids), share: ids / participants };
      }
    }
  }

  /** Researchers mostly ask what participants mostly answer. */
  private question(kind: QuestionKind): Question {
    const fitting = this.questions.filter((question) => question.kind === kind && question.rank > promotedRanks);
    return fitting[this.random.skewedBelow(fitting.length, 2)] as Question;
  }

  private selection(question: Question): Clause {
    const { choices, filterId, reach } = question;
    const count = 1 + this.random.below(Math.min(3, choices.length - 1));
    const drawn = this.random.distinct(count, () => question.choiceAt(this.random.next()));
    const responses = drawn.map(({ response }) => response).sort();
    return { criteria: select(filterId, responses), share: reach * sum(drawn.map(({ share }) => share)) };
  }

  private span(question: Question): Clause {
    const width = 0.2 + 0.6 * this.random.next();
    const start = this.random.next() * (1 - width);
    const [a, b] = [start, start + width].map((at) => question.choiceAt(at).response) as [
      number | string,
      number | string,
    ];
    return {
      criteria: a < b ? range(question.filterId, a, b) : range(question.filterId, b, a),
      share: question.reach * width,
    };
  }

  private builtInNumbers(): Clause {
    const { random } = this;
    if (random.chance(0.3)) return { criteria: range("approval-rate", 80 + random.below(20), 100), share: 0.8 };
    const [lower, years] = [18 + random.below(25), 5 + random.below(30)];
    const older = (age: number): number => Math.exp((18 - age) / 21);
    return { criteria: range("age", lower, lower + years), share: older(lower) - older(lower + years + 1) };
  }
}

/** A thousand active studies, spread over the panel's. Some have limited places, some exclude others, and a fifth have quotas. */
export function liveStudies(panel: Panel): LiveStudy[] {
  const audiences = new AudienceSource(panel, "live studies", { volatile: true });
  const random = new Random(panel.shape.seed, "study terms");
  const ids = times(1000, (index) => panel.studyIds[Math.floor((index / 1000) * panel.studyIds.length)] as string);
  return ids.map((id, index) => ({
    id,
    name: `Study ${index + 1}`,
    status: "active",
    criteria: audiences.everyday(0.1).criteria,
    freePlaces: random.chance(0.5) ? random.below(500) : null,
    excludes: random.chance(0.1) ? random.distinct(3, () => random.pick(ids)).filter((other) => other !== id) : [],
    ...(index % 5 === 2 && { quotas: quotasFor(new Random(panel.shape.seed, "quotas", index)) }),
  }));
}

export type StudyTerms = Pick<LiveStudy, "name" | "criteria" | "quotas">;

/** Returns the function that draws one further study like the live ones. */
export function newStudies(panel: Panel): () => StudyTerms {
  const audiences = new AudienceSource(panel, "new studies", { volatile: true });
  const random = new Random(panel.shape.seed, "new quotas");
  return () => ({
    name: "New study",
    criteria: audiences.everyday(0.1).criteria,
    ...(random.chance(0.2) && { quotas: quotasFor(random) }),
  });
}

/** Interlocked or overlapping. One cell in five has no places, so that most of these studies have a cell that is full. */
function quotasFor(random: Random): Quota[] {
  const quotas = random.chance(0.5) ? [bySexAndAge] : [bySex, byAge];
  return quotas.map((quota) => withPlaces(quota, () => (random.chance(0.2) ? 0 : 1 + random.below(50))));
}
